import type { Writable } from 'node:stream';
import type { StreamEvent } from '#libs/breaker';
import { Aggregator, frameOf, type Topic } from './aggregator.js';
import { FollowedHost, type HostStatus, type TurbineContext } from './followed-host.js';
import { Listener, type ListenerOptions } from './listener.js';
import type { Target } from './targets.js';

export interface ClusterStatus {
  readonly name: string;
  readonly hosts: readonly HostStatus[];
  readonly listeners: readonly { readonly queued: number; readonly skipped: number }[];
}

/** Each takes a connection, and anything may register. */
const MAX_HOSTS = 1000;

/** The hosts whose events are merged, and those who listen to the result. */
export class Cluster {
  private readonly aggregator: Aggregator;
  private readonly hosts = new Map<string, FollowedHost>();
  private readonly listeners = new Set<Listener>();

  constructor(
    readonly name: string,
    private readonly context: TurbineContext,
  ) {
    this.aggregator = new Aggregator(context.clock);
  }

  get hasRoomForListener(): boolean {
    return this.listeners.size < this.context.settings.current.aggregator.maxListeners;
  }

  /** Connects to the targets that are new, and lets go of the hosts that are no longer among them. */
  follow(targets: readonly Target[]): void {
    const wanted = new Set(targets.map(({ url }) => url));
    for (const [url, host] of this.hosts) {
      if (wanted.has(url)) continue;
      host.stop();
      this.hosts.delete(url);
    }
    const hadRoom = this.hosts.size < MAX_HOSTS;
    for (const target of targets) {
      if (!this.hosts.has(target.url) && this.hosts.size < MAX_HOSTS)
        this.hosts.set(target.url, new FollowedHost(target, this.aggregator, this.context));
      this.hosts.get(target.url)?.reader.backoff.follow(target.registeredAtEpochMs);
    }
    if (hadRoom && this.hosts.size >= MAX_HOSTS) {
      this.context.log.warn(
        `The cluster ${this.name} has reached the limit of ${MAX_HOSTS} hosts, and follows no more`,
      );
    }
  }

  /** Sends the present state of every topic, and from then on what changes, until `output` closes. */
  listen(output: Writable, options: ListenerOptions = {}): void {
    if (output.destroyed) return;
    const listener = new Listener(output, options, this.context.clock);
    this.listeners.add(listener);
    output.once('close', () => this.listeners.delete(listener));
    const topics = this.aggregator.topics();
    listener.writeIfFree(': ping\n\n');
    listener.offer(topics, () => topics);
  }

  flush(): void {
    const { updated, removed } = this.aggregator.flush(this.context.settings.current.aggregator);
    let all: Topic[] | undefined;
    for (const listener of this.listeners) {
      listener.forget(removed);
      listener.offer(updated, () => (all ??= this.aggregator.topics()));
    }
  }

  heartbeat(): void {
    const timestamp = this.context.clock.epochMs();
    const meta = { type: 'meta', name: 'meta', reportingHostsLast10Seconds: this.aggregator.reportingHosts, timestamp };
    for (const listener of this.listeners) listener.writeIfFree(`: ping\n${frameOf(meta)}`);
  }

  /** Each host with its latest events, unmerged. A password in its URL is masked. */
  hostEvents(): (Target & { readonly events: StreamEvent[] })[] {
    return [...this.hosts.values()].map((host) => {
      const { url, label } = host.status();
      return { url, label, events: this.aggregator.eventsOf(host) };
    });
  }

  status(): ClusterStatus {
    return {
      name: this.name,
      hosts: [...this.hosts.values()].map((host) => host.status()),
      listeners: [...this.listeners].map(({ queued, skipped }) => ({ queued, skipped })),
    };
  }

  close(): void {
    this.follow([]);
    for (const listener of this.listeners) listener.end();
    this.listeners.clear();
  }
}
