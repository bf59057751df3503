import { randomUUID } from 'node:crypto';
import type { Settings } from '#libs/config';
import { type Clock, httpRequest, type Live, type Logger } from '#libs/core';
import { Watchers } from './api/watchers.js';
import { Evictor } from './leases/evictor.js';
import { Registry } from './leases/registry.js';
import { Cluster } from './peers/cluster.js';
import { peerUrls } from './peers/peer-urls.js';
import { type ServerSettings, serverSettings } from './settings.js';

/** One registry server, put together from its parts. It knows nothing of Nest or of sockets. */
export class RegistryNode {
  readonly settings: Live<ServerSettings>;
  readonly registry: Registry;
  readonly cluster: Cluster;
  readonly watchers: Watchers;
  private readonly evictor: Evictor;
  private readonly startedAtMs: number;

  constructor(
    allSettings: Settings,
    readonly clock: Clock,
    readonly log: Logger,
    send: typeof httpRequest = httpRequest,
  ) {
    const settings = (this.settings = allSettings.watch(serverSettings));
    const registry = (this.registry = new Registry(settings, clock, log));
    const nodeId = randomUUID();
    this.cluster = new Cluster(allSettings.derive(peerUrls), { registry, nodeId, settings, clock, log, send });
    this.watchers = new Watchers(registry.changes, clock);
    this.evictor = new Evictor(registry, settings, clock, log);
    this.startedAtMs = clock.nowMs();
  }

  get uptimeMs(): number {
    return this.clock.nowMs() - this.startedAtMs;
  }

  async start(): Promise<void> {
    await this.cluster.sync();
    this.cluster.start();
    this.evictor.start();
  }

  async stop(): Promise<void> {
    this.watchers.close();
    this.evictor.stop();
    await this.cluster.stop();
  }
}
