import { addressOf, type Cancellation, CodedError, timeLimit } from '#libs/core';
import type { Host } from './host.js';
import type { PoolContext, PooledHost } from './pooled-host.js';

/** No connection to a host came free in time, or too many calls were waiting already. The host is not to blame. */
export class PoolExhaustedError extends CodedError<'POOL_EXHAUSTED'> {
  constructor(
    message: string,
    readonly waited: boolean,
  ) {
    super('POOL_EXHAUSTED', message);
  }
}

/** The connections to one host: each has one borrower at a time, and calls past the limit wait in line. */
export class HostConnections<H extends Host, Connection> {
  /** The latest returned is lent first, so that those a burst left over fall idle and can be closed by the host. */
  private readonly free: Connection[] = [];
  private readonly line = new Set<() => void>();
  /** Connections that are lent or being opened. */
  private taken = 0;
  private retired = false;

  constructor(
    private readonly owner: Pick<PooledHost<H, Connection>, 'host' | 'counters'>,
    private readonly pool: PoolContext<H, Connection>,
  ) {}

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
    const { counters } = this.owner;
    if (this.hasRoom()) this.take();
    else await this.waitForTurn(cancellation);

    let connection = this.takeIdle();
    if (connection !== undefined) return connection;
    try {
      connection = await this.pool.connector.open(this.owner.host);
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
    const { counters } = this.owner;
    counters.returned++;
    if (!reusable) counters.recycled++;
    const wanted = !this.retired && this.taken + this.free.length <= this.pool.options.current.limits.maxPerHost;
    if (reusable && wanted) this.free.push(connection);
    else this.close(connection);
    this.release();
  }

  /** Lets waiting calls through for as long as the limit has room. */
  serveLine(): void {
    for (const admit of this.line) {
      if (!this.hasRoom()) return this.pool.total.notify(this);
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
    return this.taken < this.pool.options.current.limits.maxPerHost && this.pool.total.hasRoom;
  }

  private take(): void {
    this.taken++;
    this.pool.total.take();
  }

  private release(): void {
    this.taken--;
    this.pool.total.release();
  }

  private takeIdle(): Connection | undefined {
    for (let connection = this.free.pop(); connection !== undefined; connection = this.free.pop()) {
      if (this.pool.connector.isUsable?.(connection) ?? true) {
        this.owner.counters.borrowed++;
        return connection;
      }
      this.close(connection);
    }
    return undefined;
  }

  private close(connection: Connection): void {
    this.owner.counters.closed++;
    this.pool.connector.close(connection);
  }

  private waitForTurn(cancellation: Cancellation | undefined): Promise<void> {
    const { clock, options, total } = this.pool;
    const address = addressOf(this.owner.host);
    const { maxPerHost, maxWaiting, maxWaitMs } = options.current.limits;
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
      const stopTimer = timeLimit(clock, maxWaitMs, () =>
        leave(new PoolExhaustedError(`${busy} stayed in use for ${maxWaitMs} ms`, true)),
      );
      const stopListening = cancellation?.onCancel(leave);
      this.line.add(leave);
      total.notify(this);
    });
  }
}
