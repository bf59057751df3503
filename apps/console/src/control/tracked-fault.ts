import { type Fault, writeFault } from '#libs/chaos';
import type { Clock } from '#libs/core';
import { hasLink, mayHold } from './fault-aim.js';
import { isAbsent, type RemoteInstance } from './remote-instance.js';
import { faultReply } from './replies.js';

/** A fault that was added through the console, with what no single instance knows of it. */
export class TrackedFault {
  private readonly endsAtMs: number;
  /** By run of a process, so that a restart loses no hits and an instance is given the fault once only. */
  private readonly hitsByRun = new Map<string, { address: string; hits: number }>();
  private readonly deliveries = new Set<Promise<unknown>>();

  constructor(
    readonly id: string,
    readonly fault: Fault & { readonly service: string; readonly seed: number },
    private readonly clock: Clock,
  ) {
    this.endsAtMs = clock.nowMs() + fault.forMs;
  }

  get remainingMs(): number {
    return Math.max(0, Math.ceil(this.endsAtMs - this.clock.nowMs()));
  }

  /** A fault on a whole service or link also meets instances that start later. A crash does not, or it would never end. */
  get spreads(): boolean {
    return this.fault.instance === undefined && this.fault.kind !== 'crash';
  }

  spreadsTo(remote: RemoteInstance): boolean {
    const { link } = this.fault;
    return this.spreads && mayHold(remote, this.fault) && (!link || hasLink(remote, link));
  }

  get isBeingDelivered(): boolean {
    return this.deliveries.size > 0;
  }

  /** The hits at each address that it has been at. */
  get hits(): Map<string, number> {
    const hits = new Map<string, number>();
    for (const run of this.hitsByRun.values()) hits.set(run.address, (hits.get(run.address) ?? 0) + run.hits);
    return hits;
  }

  hasReached({ faults }: RemoteInstance): boolean {
    return this.hitsByRun.has(faults?.runId ?? '');
  }

  noteHits({ faults, location }: RemoteInstance, hits: number): void {
    if (faults)
      this.hitsByRun.set(faults.runId, {
        address: location.address,
        hits: Math.max(hits, this.hitsByRun.get(faults.runId)?.hits ?? 0),
      });
  }

  async deliver(remote: RemoteInstance): Promise<void> {
    const runId = remote.faults?.runId ?? '';
    this.noteHits(remote, 0);
    const body = writeFault({ ...this.fault, forMs: Math.max(1, this.remainingMs) });
    const delivery = remote.call('PUT', `faults/${this.id}`, body).then(() => {
      this.followToItsEnd(remote, runId);
      return remote.refresh();
    });
    this.deliveries.add(delivery);
    try {
      await delivery;
    } catch (error) {
      this.hitsByRun.delete(runId);
      throw error;
    } finally {
      this.deliveries.delete(delivery);
    }
  }

  /** Lest a removal overtake a delivery. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.deliveries);
  }

  /** Polling never sees a crash's hit, so the instance is asked to tell it with its last breath. */
  private followToItsEnd(remote: RemoteInstance, runId: string): void {
    if (this.fault.kind !== 'crash') return;
    const note = (hits: number): unknown => this.hitsByRun.set(runId, { address: remote.location.address, hits });
    remote.call('GET', `faults/${this.id}/end`, undefined, this.remainingMs + 5000).then(
      (reply) => note(faultReply.safeParse(reply).data?.hits ?? 0),
      // Under load the crash comes sooner than this question.
      (error) => isAbsent(error) && note(1),
    );
  }
}
