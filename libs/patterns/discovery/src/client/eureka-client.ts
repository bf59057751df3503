import type { Settings } from '#libs/config';
import { type Clock, type Health, type HealthCheck, type Live, type Logger, systemClock } from '#libs/core';
import type { Discovery, ServiceInstance } from '../discovery.js';
import type { InstanceStatus } from '../protocol/instance-info.js';
import { Follower } from './follower.js';
import { InstanceCache } from './instance-cache.js';
import { describeSelf, type Listening } from './own-instance.js';
import { Registration } from './registration.js';
import { RegistryLink } from './registry-link.js';
import { ownZone, serviceUrls } from './service-urls.js';
import { type ClientSettings, clientSettings, type InstanceSettings, instanceSettings } from './settings.js';

interface EurekaClientOptions {
  /** The app's service name. */
  readonly name: string;
  readonly settings: Settings;
  readonly log: Logger;
  readonly clock?: Clock;
}

interface Registrant extends Listening {
  readonly health: () => Promise<Health>;
  /** @internal For injected faults: true drops the heartbeat that is due. */
  readonly losesHeartbeat?: () => boolean;
}

async function statusFrom(health: () => Promise<Health>): Promise<InstanceStatus> {
  const { status } = await health().catch(() => ({ status: 'DOWN' }) as const);
  // The registry keeps OUT_OF_SERVICE until an operator lifts it, so an app that reported it could never come back.
  return status === 'DOWN' || status === 'OUT_OF_SERVICE' ? 'DOWN' : 'UP';
}

/** An app's side of Eureka: it holds the app's lease, and a copy of the registry to look others up in. */
export class EurekaClient implements Discovery {
  private readonly options: Required<EurekaClientOptions>;
  private readonly client: Live<ClientSettings>;
  private readonly instance: Live<InstanceSettings>;
  private readonly liveZone: Live<string | undefined>;
  private readonly cache: InstanceCache;
  private readonly link: RegistryLink;
  private follower: Follower | undefined;
  private registration: Registration | undefined;
  private stopping: Promise<unknown> | undefined;

  constructor(options: EurekaClientOptions) {
    const { settings, clock = systemClock, log } = options;
    this.options = { ...options, clock };
    this.client = settings.watch(clientSettings);
    this.instance = settings.watch(instanceSettings);
    this.liveZone = settings.derive(ownZone);
    this.cache = new InstanceCache(clock, this.client.current.filterOnlyUpInstances);
    const servers = settings.derive((view) => {
      const { eurekaServerConnectTimeoutSeconds, eurekaServerReadTimeoutSeconds } = view.bind(clientSettings);
      const timeoutMs = (eurekaServerConnectTimeoutSeconds + eurekaServerReadTimeoutSeconds) * 1000;
      return { urls: serviceUrls(view), timeoutMs };
    });
    this.link = new RegistryLink(servers, clock, log);
    this.instance.onChange(() => this.registration?.renewNow());
  }

  /** The zone that this app runs in, if its settings name one. */
  get zone(): string | undefined {
    return this.liveZone.current;
  }

  /** @internal Whether the settings have the app register. */
  get takesLease(): boolean {
    return this.client.current.enabled && this.client.current.registerWithEureka;
  }

  services(): readonly string[] {
    return this.cache.services();
  }

  instances(serviceId: string): readonly ServiceInstance[] {
    return this.cache.instances(serviceId);
  }

  /** @internal Every instance of every service, also those that are not UP. */
  allInstances(): readonly ServiceInstance[] {
    return this.cache.all();
  }

  /** @internal When the instance last registered, which tells of a restart that changed nothing else. */
  registeredAtEpochMs(instance: ServiceInstance): number | undefined {
    return this.cache.registeredAtEpochMs(instance);
  }

  onChange(listener: () => void): () => void {
    return this.cache.onChange(() => {
      try {
        listener();
      } catch (error) {
        this.options.log.error('A listener for changes of instances failed', error);
      }
    });
  }

  /** Follows the registry in the background. A registry that is missing neither blocks nor fails anything. */
  start(): void {
    const { enabled, fetchRegistry } = this.client.current;
    if (!enabled || !fetchRegistry || this.follower || this.stopping) return;
    const { clock, log } = this.options;
    const onNewRegistry = (): void => this.registration?.renewNow();
    const { link, cache, client: settings } = this;
    this.follower = new Follower({ link, cache, settings, clock, log, onNewRegistry });
    this.follower.start();
  }

  /** Takes a lease for the app, once it listens, and keeps it. */
  register(registrant: Registrant): void {
    if (!this.takesLease || this.registration || this.stopping) return;
    const { health, losesHeartbeat, ...listening } = registrant;
    const { name, clock, log } = this.options;
    this.registration = new Registration({
      link: this.link,
      losesHeartbeat,
      clock,
      log,
      describe: async () => {
        const token = this.options.settings.get('tarmac.control.token');
        const self = describeSelf(name, this.instance.current, listening, token);
        return this.client.current.healthcheck.enabled ? { ...self, status: await statusFrom(health) } : self;
      },
      intervalMs: () => {
        const { healthcheck, instanceInfoReplicationIntervalSeconds } = this.client.current;
        const healthSeconds = healthcheck.enabled ? instanceInfoReplicationIntervalSeconds : Infinity;
        return Math.min(this.instance.current.leaseRenewalIntervalInSeconds, healthSeconds) * 1000;
      },
    });
    this.registration.renewNow();
  }

  /** @internal Looks at the app's health now, and not at the next heartbeat. */
  renewNow(): void {
    this.registration?.renewNow();
  }

  /** Cancels the lease, giving up after 3 seconds. Lookups go on answering from the cache. */
  async stop(): Promise<void> {
    const cancelLease = this.client.current.shouldUnregisterOnShutdown;
    await (this.stopping ??= Promise.all([this.follower?.stop(), this.registration?.stop({ cancelLease })]));
  }

  /** Never DOWN: an app works on without its registry. */
  readonly health: HealthCheck = () => {
    if (!this.follower && !this.registration) return { status: 'UNKNOWN', details: { enabled: false } };
    const { state } = this.link;
    const details = {
      ...state,
      registered: this.registration?.registered ?? false,
      updates: this.follower?.kind ?? 'off',
      applications: Object.fromEntries(this.services().map((name) => [name, this.instances(name).length])),
    };
    return { status: 'server' in state ? 'UP' : 'UNKNOWN', details };
  };
}
