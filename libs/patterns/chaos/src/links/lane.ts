import type { Clock } from '#libs/core';
import type { ActiveFault } from '../active-fault.js';

export type Way = 'upstream' | 'downstream';

/** What a lane holds before it tells the sender to wait, as a full TCP window does. */
export const WINDOW_BYTES = 1024 * 1024;
/** What a piece counts for besides its bytes, so that the window also bounds a stream of tiny ones. */
const PIECE_BYTES = 256;
/** Limited bandwidth lets bytes through in slices that take this long. */
const SLICE_MS = 50;

/** One fault's hold on one connection. */
export interface Grip {
  readonly active: ActiveFault;
  /** Until when the bytes let through so far fill its bandwidth. All connections that it has hit share this. */
  readonly busyUntilMs: Record<Way, number>;
  /** Called whenever it does something to the connection. */
  hit(): void;
}

interface Ends {
  /** Returns false if the receiver wants no more until `resume` is called. */
  send(bytes: Uint8Array): boolean;
  /** The sender has closed its side, and all before that has been sent. */
  end(): void;
  /** A sender that was told to wait may go on. */
  onRoom(): void;
  reset(): void;
}

interface Piece {
  /** Without bytes, it is the end of the stream. */
  bytes: Uint8Array | undefined;
  readonly arrivedMs: number;
  readonly delays: readonly { readonly active: ActiveFault; readonly delayMs: number }[];
}

/** Latency is what a round trip gains, so a fault on both ways gives half of it to each. */
const delayOf = (active: ActiveFault): number => active.drawDelayMs() / (active.fault.direction === 'both' ? 2 : 1);

const dueMsOf = ({ arrivedMs, delays }: Piece): number =>
  delays.reduce((dueMs, { active, delayMs }) => dueMs + (active.hasEnded ? 0 : delayMs), arrivedMs);

/**
 * One direction of one connection. Faults decide when its bytes go on, never which or in what order: short of a reset,
 * the stream is whole when they end.
 */
export class Lane {
  private grips: readonly Grip[] = [];
  private readonly pieces: Piece[] = [];
  private heldBytes = 0;
  /** The share of the bandwidth that the next bytes have been given. */
  private slot: { readonly size: number; readonly dueMs: number } | undefined;
  private stopTimer: (() => void) | undefined;
  private isReceiverBusy = false;
  private isSenderWaiting = false;
  private isFlowing = false;
  private isClosed = false;

  constructor(
    private readonly way: Way,
    private readonly clock: Clock,
    private readonly ends: Ends,
  ) {}

  get isFull(): boolean {
    return this.heldBytes >= WINDOW_BYTES;
  }

  /** Replaces the faults that have hold of the connection. */
  shape(grips: readonly Grip[]): void {
    this.grips = grips.filter(({ active: { fault } }) => fault.direction === 'both' || fault.direction === this.way);
    this.slot = undefined;
    this.flow();
  }

  /** Returns false if the sender should wait for `onRoom`. */
  write(bytes: Uint8Array): boolean {
    const [reset] = this.gripsOf('reset');
    if (reset && !this.isClosed) {
      reset.hit();
      this.close();
      this.ends.reset();
    }
    this.add(bytes);
    this.isSenderWaiting = this.isFull;
    return !this.isSenderWaiting;
  }

  end(): void {
    this.add(undefined);
  }

  resume(): void {
    this.isReceiverBusy = false;
    this.flow();
  }

  /** Drops what it holds, and all that comes later. */
  close(): void {
    this.isClosed = true;
    this.pieces.length = this.heldBytes = 0;
    this.stopTimer?.();
  }

  private gripsOf(kind: string): Grip[] {
    return this.grips.filter(({ active }) => active.fault.kind === kind);
  }

  private add(bytes: Uint8Array | undefined): void {
    if (this.isClosed) return;
    const slowing = this.grips.filter(({ active }) => active.fault.kind !== 'reset');
    if (bytes) for (const grip of slowing) grip.hit();
    const delays = slowing.map(({ active }) => ({ active, delayMs: delayOf(active) }));
    this.pieces.push({ bytes, arrivedMs: this.clock.nowMs(), delays });
    this.heldBytes += PIECE_BYTES + (bytes?.length ?? 0);
    if (this.pieces.length === 1) this.flow();
  }

  private flow(): void {
    // The receiver may answer from within `send`, and so come back here.
    if (this.isFlowing) return;
    this.isFlowing = true;
    try {
      this.stopTimer?.();
      while (this.sendNext());
    } finally {
      this.isFlowing = false;
    }
    if (!this.isSenderWaiting || this.isFull) return;
    this.isSenderWaiting = false;
    this.ends.onRoom();
  }

  /** Returns whether it could. */
  private sendNext(): boolean {
    const [piece] = this.pieces;
    if (!piece || this.isReceiverBusy || this.gripsOf('black-hole').length > 0) return false;
    const { bytes } = piece;
    if (this.mustWait(dueMsOf(piece))) return false;
    const { size, dueMs } = (this.slot ??= this.takeSlot(bytes?.length ?? 0, dueMsOf(piece)));
    if (this.mustWait(dueMs)) return false;

    this.slot = undefined;
    this.heldBytes -= size;
    piece.bytes = bytes?.subarray(size);
    if (!piece.bytes?.length) {
      this.pieces.shift();
      this.heldBytes -= PIECE_BYTES;
    }
    if (bytes) this.isReceiverBusy = !this.ends.send(bytes.subarray(0, size));
    else this.ends.end();
    return true;
  }

  private mustWait(untilMs: number): boolean {
    const waitMs = untilMs - this.clock.nowMs();
    if (waitMs > 0) this.stopTimer = this.clock.after(Math.ceil(waitMs), () => this.flow());
    return waitMs > 0;
  }

  /** A connection books one slice at a time, so those that share a bandwidth take turns. */
  private takeSlot(length: number, readyMs: number): { size: number; dueMs: number } {
    const limits = this.grips.flatMap(({ active: { fault }, busyUntilMs }) =>
      fault.kind === 'bandwidth' && length > 0 ? { bytesPerMs: fault.bytesPerSecond / 1000, busyUntilMs } : [],
    );
    const size = Math.min(length, ...limits.map(({ bytesPerMs }) => Math.ceil(bytesPerMs * SLICE_MS)));
    // Time lost to a late timer is made up for, but an idle link saves nothing up.
    const startMs = Math.max(readyMs, this.clock.nowMs() - SLICE_MS);
    let dueMs = startMs;
    for (const { bytesPerMs, busyUntilMs } of limits) {
      busyUntilMs[this.way] = Math.max(busyUntilMs[this.way], startMs) + size / bytesPerMs;
      dueMs = Math.max(dueMs, busyUntilMs[this.way]);
    }
    return { size, dueMs };
  }
}
