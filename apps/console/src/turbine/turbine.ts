import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Live, messageOf } from '#libs/core';
import { Discovery } from '#libs/discovery';
import { Logs } from '#libs/nest';
import { Cluster, type ClusterStatus } from './cluster.js';
import type { TurbineContext } from './followed-host.js';
import { type ListedInstance, readInstanceFile } from './instance-file.js';
import { findTargets, isSameCluster } from './targets.js';
import { type TurbineSettings, turbineSettings } from './turbine-settings.js';

const HEARTBEAT_MS = 3000;

/** Keeps the clusters in line with the settings, the registry and the instance file, and beats their time. */
@Injectable()
export class Turbine implements OnModuleInit {
  readonly settings: Live<TurbineSettings>;
  private readonly context: TurbineContext;
  private readonly clusters = new Map<string, Cluster>();
  private inFile: readonly ListedInstance[] = [];
  private fileProblem: string | undefined;
  private unserved: ReadonlySet<string> = new Set();
  private timers: (() => void)[] = [];
  private subscriptions: (() => void)[] = [];

  constructor(
    settings: Settings,
    private readonly discovery: Discovery,
    clock: Clock,
    logs: Logs,
  ) {
    this.settings = settings.derive(turbineSettings);
    this.context = { settings: this.settings, clock, log: logs.logger('turbine') };
  }

  /** Fails if the instance file cannot be read. Later on, a broken file is logged and its last good content stays. */
  async onModuleInit(): Promise<void> {
    await this.readFile();
    this.subscriptions = [
      this.discovery.onChange(() => this.reconcile()),
      this.settings.onChange(() => {
        this.schedule();
        this.reconcile();
      }),
    ];
    this.schedule();
    this.reconcile();
  }

  cluster(name: string): Cluster | undefined {
    return [...this.clusters.values()].find((cluster) => isSameCluster(cluster.name, name));
  }

  status(): ClusterStatus[] {
    return [...this.clusters.values()].map((cluster) => cluster.status());
  }

  close(): void {
    for (const stop of [...this.timers.splice(0), ...this.subscriptions.splice(0)]) stop();
    for (const cluster of this.clusters.values()) cluster.close();
    this.clusters.clear();
  }

  private schedule(): void {
    const { clock } = this.context;
    const { aggregator, discovery } = this.settings.current;
    for (const stop of this.timers) stop();
    this.timers = [
      clock.every(aggregator.flushMillis, () => this.clusters.forEach((cluster) => cluster.flush())),
      clock.every(HEARTBEAT_MS, () => this.clusters.forEach((cluster) => cluster.heartbeat())),
      clock.every(discovery.pollDelayMillis, () => void this.pollFile()),
    ];
  }

  private async readFile(): Promise<void> {
    const { filePath } = this.settings.current.fileBasedInstanceDiscovery;
    this.inFile = filePath ? await readInstanceFile(filePath) : [];
  }

  private async pollFile(): Promise<void> {
    try {
      await this.readFile();
      this.fileProblem = undefined;
    } catch (error) {
      const problem = messageOf(error);
      if (problem !== this.fileProblem) this.context.log.warn(`${problem}. Its last good content stays in use`);
      this.fileProblem = problem;
    }
    const isClosed = this.timers.length === 0;
    if (!isClosed) this.reconcile();
  }

  private reconcile(): void {
    const { byCluster, unserved } = findTargets(this.settings.current, this.discovery, this.inFile);
    for (const [name, cluster] of this.clusters) {
      if (byCluster.has(name)) continue;
      cluster.close();
      this.clusters.delete(name);
    }
    for (const [name, targets] of byCluster) {
      const cluster = this.clusters.get(name) ?? new Cluster(name, this.context);
      this.clusters.set(name, cluster);
      cluster.follow(targets);
    }
    for (const name of unserved) {
      if (this.unserved.has(name)) continue;
      this.context.log.warn(`The cluster ${name} has instances, but turbine.aggregator.clusterConfig does not list it`);
    }
    this.unserved = unserved;
  }
}
