import type { Settings } from '#libs/config';
import { addressOf } from '#libs/core';
import {
  type Discovery,
  EurekaClient,
  eurekaClientSettings,
  provesToken,
  type ServiceInstance,
  serviceUrls,
} from '#libs/discovery';
import { CONFIG_SERVER, REGISTRY, TRACE_STORE } from '#libs/sandbox';
import { zipkinSettings } from '#libs/tracing';
import type { Sighting } from './member.js';
import type { ProcessRow } from './processes.js';

function atUrl(service: string, base: string): Sighting[] {
  const url = URL.parse(base);
  if (!url) return [];
  const host = url.hostname === 'localhost' ? '127.0.0.1' : url.hostname;
  const port = url.port || (url.protocol === 'https:' ? 443 : 80);
  return [{ service, address: `${host}:${port}`, actuatorUrl: `${url.href.replace(/\/$/, '')}/actuator` }];
}

/** The platform's own apps do not register. The console knows them because it is their client. */
export async function platformApps(settings: Settings): Promise<Sighting[]> {
  const zipkin = settings.bind(zipkinSettings);
  const registries = settings.bind(eurekaClientSettings).enabled ? serviceUrls(settings) : [];
  return [
    ...(await settings.configServers()).flatMap((url) => atUrl(CONFIG_SERVER.service, url)),
    ...registries.flatMap((url) => atUrl(REGISTRY.service, url.replace(/eureka\/(v2\/)?$/, ''))),
    ...(zipkin.enabled ? atUrl(TRACE_STORE.service, zipkin.baseUrl) : []),
  ];
}

export function launchedApps(rows: readonly ProcessRow[]): Sighting[] {
  return rows.flatMap(({ service, port, state }) =>
    service && state === 'running' ? atUrl(service, `http://127.0.0.1:${port}`) : [],
  );
}

function registeredApp(instance: ServiceInstance, token: string | undefined): Sighting[] {
  const { id, serviceId, host, port, secure, metadata } = instance;
  const managementPort = Number(metadata['management.port']) || port;
  const url = URL.parse(`${secure ? 'https' : 'http'}://${addressOf({ host, port: managementPort })}`);
  if (url?.pathname !== '/') return [];
  url.pathname = metadata['management.context-path'] ?? '/actuator';
  const address = addressOf({ host: host === 'localhost' ? '127.0.0.1' : host, port });
  const isStranger = token ? !provesToken(instance, token) : false;
  return [{ service: serviceId, address, actuatorUrl: url.href.replace(/\/$/, ''), instanceId: id, isStranger }];
}

/** Those that are DOWN too: a fault may be what made them so. */
export function registeredApps(discovery: Discovery, token: string | undefined): Sighting[] {
  const instances =
    discovery instanceof EurekaClient
      ? discovery.allInstances()
      : discovery.services().flatMap((service) => discovery.instances(service));
  return instances.flatMap((instance) => registeredApp(instance, token));
}
