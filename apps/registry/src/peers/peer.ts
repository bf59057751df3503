import {
  type Cancellation,
  type Clock,
  CodedError,
  type httpRequest,
  type Live,
  type Logger,
  maskUrl,
  messageOf,
} from '#libs/core';
import { type InstanceInfo, PUSH, readApplications, readInstance, Repeater, writeInstance } from '#libs/discovery';
import type { Lease } from '../leases/lease.js';
import type { Registry } from '../leases/registry.js';
import type { ServerSettings } from '../settings.js';
import * as batch from './batch.js';
import { Outbox, release, type Task } from './outbox.js';

export interface PeerContext {
  readonly registry: Registry;
  readonly nodeId: string;
  readonly settings: Live<ServerSettings>;
  readonly clock: Clock;
  readonly log: Logger;
  readonly send: typeof httpRequest;
}

type PeerState =
  | { readonly kind: 'untried' | 'reachable' | 'self' }
  | { readonly kind: 'unreachable'; readonly reason: string; readonly hangs: boolean; readonly sinceMs: number };

export interface Copy {
  readonly instances: readonly InstanceInfo[];
  readonly ageMs: number;
}

const BATCH_SIZE = 250;
/** Heartbeats wait this long for company. Every other change leaves at once. */
const HEARTBEAT_DELAY_MS = 100;
/** An empty batch goes out this often, so that the state of an idle peer is known too. */
const PROBE_INTERVAL_MS = 5000;

/** Another registry, and the sending of this one's changes to it. */
export class Peer {
  state: PeerState = { kind: 'untried' };
  private readonly outbox: Outbox;
  private readonly sender: Repeater;
  private idle = false;

  constructor(
    readonly url: string,
    private readonly context: PeerContext,
    private readonly onAnswer: () => void,
  ) {
    this.outbox = new Outbox(context.clock, () => context.settings.current.maxElementsInPeerReplicationPool);
    this.sender = new Repeater(context.clock, (stopped) => this.sendBatch(stopped));
  }

  get backlog(): number {
    return this.outbox.size;
  }

  start(): void {
    this.sender.runNow();
  }

  stop(): Promise<void> {
    return this.sender.stop();
  }

  tellOfHeartbeat(lease: Lease): void {
    if (this.state.kind === 'self') return;
    this.outbox.add('Heartbeat', lease);
    if (this.idle) this.sender.runNow();
  }

  /** Resolves when the peer has the change, or has failed to take it. It then stays queued. */
  tell(action: batch.Action, lease: Lease): Promise<void> {
    if (this.state.kind === 'self') return Promise.resolve();
    const task = this.outbox.add(action, lease);
    this.sender.runNow();
    if (this.state.kind === 'unreachable' && this.state.hangs) return Promise.resolve();
    return new Promise((resolve) => task.waiting.push(resolve));
  }

  async fetchCopy(): Promise<Copy> {
    const { send, settings } = this.context;
    const { status, headers, body } = await send(`${this.url}apps/`, {
      headers: { accept: 'application/json', 'accept-encoding': 'gzip' },
      timeoutMs: settings.current.peerNodeReadTimeoutMs,
      maxBytes: 256 * 2 ** 20,
    });
    if (status !== 200) throw new Error(`it answered ${status}`);
    return { instances: readApplications(body).instances, ageMs: Number(headers[PUSH.ageHeader]) || 0 };
  }

  private async sendBatch(stopped: Cancellation): Promise<number> {
    this.idle = false;
    const taken = this.outbox.take(BATCH_SIZE);
    const tasks = taken.filter((task) => this.outbox.isFresh(task) && this.isStillTrue(task));
    try {
      const results = await this.post(tasks, stopped);
      if (results === 'self') return this.retire();
      this.markReachable();
      results.forEach((result, index) => tasks[index] && this.follow(tasks[index], result));
      if (this.outbox.size >= BATCH_SIZE) return 0;
      this.idle = taken.length + this.outbox.size === 0;
      return this.idle ? PROBE_INTERVAL_MS : HEARTBEAT_DELAY_MS;
    } catch (error) {
      this.outbox.restore(tasks);
      return stopped.reason ? 0 : this.markUnreachable(error);
    } finally {
      taken.forEach(release);
    }
  }

  /** A change that waited must not undo a later one that reached this registry from a third. */
  private isStillTrue({ action, lease }: Task): boolean {
    const current = this.context.registry.find(lease.info.app, lease.id);
    return current === (action === 'Cancel' ? undefined : lease);
  }

  private async post(tasks: readonly Task[], cancellation: Cancellation): Promise<batch.ItemResult[] | 'self'> {
    const { send, nodeId, settings, log } = this.context;
    const { status, body } = await send(this.url + batch.BATCH_PATH, {
      method: 'POST',
      headers: {
        accept: 'application/json',
        'content-type': 'application/json',
        [batch.REPLICATION_HEADER]: 'true',
        [batch.NODE_HEADER]: nodeId,
      },
      body: JSON.stringify({ replicationList: tasks.map(itemOf) }),
      timeoutMs: settings.current.peerNodeReadTimeoutMs,
      cancellation,
    });
    if (status === batch.LOOP_DETECTED) return 'self';
    if (status === 200) return batch.batchResponse.parse(JSON.parse(body.toString())).responseList;
    if (status !== 400 && status !== 413) throw new Error(`it answered ${status}`);
    log.warn(`Peer ${maskUrl(this.url)} refused ${tasks.length} changes with status ${status}; they are not repeated`);
    return [];
  }

  /** A heartbeat is also how peers find out that they disagree. */
  private follow({ action, lease }: Task, { statusCode, responseEntity }: batch.ItemResult): void {
    const { registry } = this.context;
    if (action === 'Cancel' || registry.find(lease.info.app, lease.id) !== lease) return;
    if (statusCode === 404 && action !== 'Register') this.outbox.add('Register', lease);
    if (statusCode === 409 && responseEntity) registry.register(readInstance(responseEntity), 'peer');
  }

  private retire(): number {
    this.state = { kind: 'self' };
    this.outbox.take(Infinity).forEach(release);
    void this.sender.stop();
    return 0;
  }

  private markReachable(): void {
    if (this.state.kind !== 'reachable') this.context.log.info(`Replicating to peer ${maskUrl(this.url)}`);
    this.state = { kind: 'reachable' };
    this.onAnswer();
  }

  /** Returns how long to wait before the next try. */
  private markUnreachable(error: unknown): number {
    const { clock, log } = this.context;
    const reason = messageOf(error);
    const before = this.state.kind === 'unreachable' ? this.state : undefined;
    // A peer that is not there yet is no news, but one that is there and says no will not mend by itself.
    if (this.state.kind === 'reachable' || (reason.startsWith('it answered') && reason !== before?.reason)) {
      log.warn(`Cannot replicate to peer ${maskUrl(this.url)}: ${reason}`);
    }
    const sinceMs = before?.sinceMs ?? clock.nowMs();
    const hangs = error instanceof CodedError && error.code === 'HTTP_TIMEOUT';
    this.state = { kind: 'unreachable', reason, hangs, sinceMs };
    return clock.nowMs() - sinceMs < PROBE_INTERVAL_MS ? 100 : 1000;
  }
}

/** Made when it is sent, so that it carries the instance's latest state. */
function itemOf({ action, lease }: Task): batch.BatchItem {
  const { app: appName, lastDirtyTimestamp, status, overriddenStatus } = lease.info;
  const item = { appName, id: lease.id, lastDirtyTimestamp, status, action };
  if (action === 'Register') return { ...item, instanceInfo: writeInstance(lease.snapshot()) };
  return action === 'Heartbeat' && overriddenStatus !== 'UNKNOWN' ? { ...item, overriddenStatus } : item;
}
