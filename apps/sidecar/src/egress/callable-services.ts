import { Injectable } from '@nestjs/common';
import { Settings, type SettingsView } from '#libs/config';
import type { Live } from '#libs/core';
import { EurekaClient, PLATFORM_LABEL, type ServiceInstance } from '#libs/discovery';
import { HttpError, Logs } from '#libs/nest';
import { NEST_APPS, serviceNameOf } from '#libs/sandbox';

const MOST_NAMES_KEPT = 2000;
const MOST_NAMES_SHOWN = 20;

const keysOf = ({ sources }: SettingsView): string[] => sources.flatMap(({ properties }) => [...properties.keys()]);

/** The services whose instances are written in the settings. */
const listedServices = (view: SettingsView): string[] =>
  keysOf(view).flatMap((key) => /^([^.]+)\.ribbon\.list-?of-?servers/i.exec(key)?.[1]?.toLowerCase() ?? []);

/** A short name serves in a path, but a breaker and a balancer go by the service's own. */
function shortNameWarnings(view: SettingsView): string[] {
  return keysOf(view).flatMap((key) => {
    const name = /^(?:hystrix\.command\.([^.]+)\.|([^.]+)\.ribbon\.)/.exec(key)?.slice(1).find(Boolean);
    if (name === undefined || serviceNameOf(name) === name.toLowerCase()) return [];
    return `${key} has no effect. Write ${serviceNameOf(name)} in place of ${name}`;
  });
}

/** Decides which names the program may call. A name that nobody knows gets no breaker and no pool, as those stay. */
@Injectable()
export class CallableServices {
  /** Service ids by the names that the program has used. A service stays callable while it has no instance. */
  private readonly called = new Map<string, string>();
  private readonly listed: Live<string[]>;

  constructor(
    private readonly discovery: EurekaClient,
    settings: Settings,
    logs: Logs,
  ) {
    this.listed = settings.derive(listedServices);
    const warnings = settings.derive(shortNameWarnings);
    const warn = (): void => warnings.current.forEach((warning) => logs.logger('sidecar').warn(warning));
    warnings.onChange(warn);
    warn();
    // A name may have passed to one of the platform's servers.
    discovery.onChange(() => this.called.forEach((id, name) => this.isPlatform(id) && this.called.delete(name)));
  }

  /** The service's id, for its name or an app's short name. Throws a 403 or a 503 for one that cannot be called. */
  idOf(written: string): string {
    const name = written.toLowerCase();
    const known = this.called.get(name);
    if (known) return known;

    const service = serviceNameOf(name);
    if (this.isPlatform(service)) {
      throw new HttpError(403, `${service} is one of the platform's own servers, which this address does not lead to`);
    }
    const names = this.names();
    if (!names.includes(service)) {
      const others = names.length > 0 ? ` These are: ${names.slice(0, MOST_NAMES_SHOWN).join(', ')}` : '';
      const message = `No service named ${JSON.stringify(service)} is registered.${others}`;
      throw new HttpError(503, message, { service, cause: 'NO_INSTANCE' });
    }
    if (this.called.size < MOST_NAMES_KEPT) this.called.set(name, service);
    return service;
  }

  has(service: string): boolean {
    return this.names().includes(service);
  }

  /** Those that the registry has as UP. */
  instances(name: string): readonly ServiceInstance[] {
    const service = serviceNameOf(name);
    return this.isPlatform(service) ? [] : this.discovery.instances(service);
  }

  private names(): string[] {
    const registered = this.discovery.allInstances().map(({ serviceId }) => serviceId);
    const names = new Set([...registered, ...this.discovery.services(), ...this.listed.current]);
    return [...names].filter((name) => !this.isPlatform(name)).sort();
  }

  private isPlatform(service: string): boolean {
    if (NEST_APPS.some((app) => app.service === service && !app.discovered)) return true;
    return this.discovery.instances(service).some(({ metadata }) => metadata[PLATFORM_LABEL] === 'true');
  }
}
