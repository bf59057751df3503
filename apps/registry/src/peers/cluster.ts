import { type Live, maskUrl, messageOf, within } from '#libs/core';
import { idOf } from '#libs/discovery';
import type { Lease } from '../leases/lease.js';
import type { Action } from './batch.js';
import { type Copy, Peer, type PeerContext } from './peer.js';

/** The longest that a client waits for the peers to have its change. */
const CONFIRMATION_LIMIT_MS = 1000;

/** This registry's peers. Each tells all the others of what its own clients do; there is no leader. */
export class Cluster {
  private members: Peer[] = [];
  private copy: 'wanted' | 'under way' | 'done' = 'wanted';
  private bornAtMs: number;
  private readonly startedAtMs: number;

  constructor(
    private readonly urls: Live<readonly string[]>,
    private readonly context: PeerContext,
  ) {
    this.startedAtMs = this.bornAtMs = context.clock.nowMs();
    this.members = urls.current.map((url) => this.peerAt(url));
    urls.onChange(() => this.regroup());
  }

  get nodeId(): string {
    return this.context.nodeId;
  }

  get peers(): readonly Peer[] {
    return this.members.filter(({ state }) => state.kind !== 'self');
  }

  get uptimeMs(): number {
    return this.context.clock.nowMs() - this.startedAtMs;
  }

  /** For how long leases have been collected, here or by the peer that was copied. */
  get ageMs(): number {
    return this.context.clock.nowMs() - this.bornAtMs;
  }

  /** False while an empty answer could mislead, if the settings ask for such a wait. */
  get readable(): boolean {
    const waited = this.uptimeMs >= this.context.settings.current.waitTimeInMsWhenSyncEmpty;
    return waited || this.copy === 'done' || this.peers.length === 0;
  }

  /** Copies the peers first. Call it before listening, so that no client sees this registry empty while they are not. */
  async start(): Promise<void> {
    await this.copyFrom(this.members);
    for (const peer of this.members) peer.start();
  }

  async stop(): Promise<void> {
    await Promise.all(this.members.map((peer) => peer.stop()));
  }

  shareHeartbeat(lease: Lease): void {
    for (const peer of this.members) peer.tellOfHeartbeat(lease);
  }

  /** Resolves once the live peers have the change, so that what a client was told is done outlives this process. */
  async share(action: Action, lease: Lease): Promise<void> {
    const { peers } = this;
    if (peers.length === 0) return;
    const confirmed = Promise.all(peers.map((peer) => peer.tell(action, lease)));
    await within(this.context.clock, CONFIRMATION_LIMIT_MS, confirmed, () => []);
  }

  private peerAt(url: string): Peer {
    const peer: Peer = new Peer(url, this.context, () => void this.copyFrom([peer]));
    return peer;
  }

  private regroup(): void {
    const before = this.members;
    this.members = this.urls.current.map((url) => before.find((peer) => peer.url === url) ?? this.peerAt(url));
    for (const peer of before) if (!this.members.includes(peer)) void peer.stop();
    for (const peer of this.members) peer.start();
  }

  private async copyFrom(peers: readonly Peer[]): Promise<void> {
    if (this.copy !== 'wanted') return;
    this.copy = 'under way';
    const copied = await Promise.all(
      peers.map(async (peer) => {
        try {
          this.adopt(await peer.fetchCopy(), peer);
          return true;
        } catch (error) {
          this.context.log.debug(`Could not copy peer ${maskUrl(peer.url)}: ${messageOf(error)}`);
          return false;
        }
      }),
    );
    this.copy = copied.includes(true) ? 'done' : 'wanted';
  }

  private adopt({ instances, ageMs }: Copy, from: Peer): void {
    const { registry, clock, log } = this.context;
    const missing = instances.filter((info) => !registry.find(info.app, idOf(info)));
    for (const info of missing) registry.register(info, 'peer');
    this.bornAtMs = Math.min(this.bornAtMs, clock.nowMs() - ageMs);
    if (missing.length === 0) return;
    registry.preservation.beganWithCopy();
    log.info(`Copied ${missing.length} instance(s) from peer ${maskUrl(from.url)}`);
  }
}
