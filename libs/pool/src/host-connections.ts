import { type Cancellation, type Clock, CodedError } from '#libs/core';
import type { HostCounters } from './counters.js';
import type { ConnectionLimits } from './pool-options.js';
import type { TotalLimit } from './total-limit.js';

/** No connection to a host came free in time, or too many calls were waiting already. The host is not to blame. */
export class PoolExhaustedError extends CodedError<'POOL_EXHAUSTED'> {
  constructor(
    message: string,
    readonly waited: boolean,
  ) {
    super('POOL_EXHAUSTED', message);
  }
}

interface Surroundings<Connection> {
  readonly address: string;
  readonly clock: Clock;
  readonly counters: HostCounters;
  readonly limits: () => ConnectionLimits;
  readonly total: TotalLimit;
  readonly open: () => Promise<Connection>;
  readonly close: (connection: Connection) => void;
  readonly isUsable: (connection: Connection) => boolean;
}

/** The connections to one host: each has one borrower at a time, and calls past the limit wait in line. */
export class HostConnections<Connection> {
  /** The latest returned is lent first, so that those a burst left over fall idle and can be closed by the host. */
  private readonly free: Connection[] = [];
  private readonly line = new Set<() => void>();
  /** Connections that are lent or being opened. */
  private taken = 0;
  private retired = false;

  constructor(private readonly surroundings: Surroundings<Connection>) {}

  get idle(): number {
    return this.free.length;
  }

  get waiting(): number {
    return this.line.size;
  }

  /** The usual case, which needs no promise. */
  borrowIdle(): Connection | undefined {
    if (!this.hasRoom()) return undefined;
    const connection = this.takeIdle();
    if (connection !== undefined) this.take();
    return connection;
  }

  async borrow(cancellation?: Cancellation): Promise<Connection> {
    const { counters, open } = this.surroundings;
    if (this.hasRoom()) this.take();
    else await this.waitForTurn(cancellation);

    let connection = this.takeIdle();
    if (connection !== undefined) return connection;
    try {
      connection = await open();
    } catch (error) {
      counters.createFailed++;
      this.release();
      throw error;
    }
    counters.created++;
    counters.borrowed++;
    return connection;
  }

  giveBack(connection: Connection, reusable: boolean): void {
    const { counters, limits } = this.surroundings;
    counters.returned++;
    if (!reusable) counters.recycled++;
    const wanted = !this.retired && this.taken + this.free.length <= limits().maxPerHost;
    if (reusable && wanted) this.free.push(connection);
    else this.close(connection);
    this.release();
  }

  /** Lets waiting calls through for as long as the limit has room. */
  serveLine(): void {
    for (const admit of this.line) {
      if (!this.hasRoom()) return this.surroundings.total.notify(this);
      this.take();
      admit();
    }
  }

  closeIdle(): void {
    for (const connection of this.free.splice(0)) this.close(connection);
  }

  /** Calls under way finish, and their connections are closed when they come back. */
  retire(): void {
    this.retired = true;
    this.closeIdle();
  }

  private hasRoom(): boolean {
    return this.taken < this.surroundings.limits().maxPerHost && this.surroundings.total.hasRoom;
  }

  private take(): void {
    this.taken++;
    this.surroundings.total.take();
  }

  private release(): void {
    this.taken--;
    this.surroundings.total.release();
  }

  private takeIdle(): Connection | undefined {
    for (let connection = this.free.pop(); connection !== undefined; connection = this.free.pop()) {
      if (this.surroundings.isUsable(connection)) {
        this.surroundings.counters.borrowed++;
        return connection;
      }
      this.close(connection);
    }
    return undefined;
  }

  private close(connection: Connection): void {
    this.surroundings.counters.closed++;
    this.surroundings.close(connection);
  }

  private waitForTurn(cancellation: Cancellation | undefined): Promise<void> {
    const { address, clock, limits, total } = this.surroundings;
    const { maxPerHost, maxWaiting, maxWaitMs } = limits();
    const busy = total.hasRoom ? `all ${maxPerHost} connections to ${address}` : `all ${total.max()} connections`;
    if (cancellation?.reason) return Promise.reject(cancellation.reason);
    if (this.line.size >= maxWaiting) {
      return Promise.reject(new PoolExhaustedError(`${busy} are in use, and ${this.line.size} calls wait`, false));
    }
    return new Promise((resolve, reject) => {
      const leave = (error?: Error): void => {
        this.line.delete(leave);
        stopTimer();
        stopListening?.();
        if (error) reject(error);
        else resolve();
      };
      const stopTimer = clock.after(maxWaitMs, () =>
        leave(new PoolExhaustedError(`${busy} stayed in use for ${maxWaitMs} ms`, true)),
      );
      const stopListening = cancellation?.onCancel(leave);
      this.line.add(leave);
      total.notify(this);
    });
  }
}
