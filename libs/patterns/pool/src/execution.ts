import { type Cancellation, type Clock, CodedError, sleep } from '#libs/core';
import { Attempt } from './attempt.js';
import type { FailureKind } from './counters.js';
import { PoolExhaustedError } from './host-connections.js';
import type { Host } from './host.js';
import type { Pool } from './pool.js';
import type { PooledHost } from './pooled-host.js';

const LOOK_AGAIN_MS = 25;

/** The balancer's side of one call, over all its attempts: it chooses each host, and tells the pool how it went. */
export class Execution<H extends Host, Connection> {
  /** How many hosts it has chosen so far. */
  attempts = 0;
  /** @internal How the attempt before this one ended. */
  lastFailure: { readonly host: H | undefined; readonly error: unknown } | undefined;
  private tried: PooledHost<H, Connection>[] | undefined;
  private chosen: PooledHost<H, Connection> | undefined;
  private attempt: Attempt<H, Connection> | undefined;
  private failedOverToDownHost = false;

  constructor(
    private readonly pool: Pool<H, Connection>,
    readonly cancellation?: Cancellation,
    private readonly accepts?: (host: H) => boolean,
    private readonly key?: string,
  ) {}

  /** @internal */
  get clock(): Clock {
    return this.pool.context.clock;
  }

  /** The host for the next attempt. It stays the same until `failOver`. */
  chooseHost(): PooledHost<H, Connection> | undefined {
    const chosen = (this.chosen ??= this.askRule());
    if (!chosen) return undefined;
    this.attempts++;
    this.attempt = undefined;
    this.failedOverToDownHost = !chosen.isUp && this.tried?.includes(chosen) === false;
    chosen.active++;
    return chosen;
  }

  /** For when `chooseHost` finds none. Unless the rule has patience, this rejects at once. */
  async waitForHost(): Promise<PooledHost<H, Connection>> {
    const { clock, name, options } = this.pool.context;
    const deadlineMs = clock.nowMs() + (options.current.rule.patienceMs ?? 0);
    while (clock.nowMs() < deadlineMs && !this.cancellation?.reason) {
      await sleep(clock, LOOK_AGAIN_MS);
      const chosen = this.chooseHost();
      if (chosen) return chosen;
    }
    throw new CodedError('NO_INSTANCE', `no instance of ${name} is available`);
  }

  startAttempt(host: PooledHost<H, Connection>, connection: Connection): Attempt<H, Connection> {
    return (this.attempt = new Attempt(host, connection, this.attempts));
  }

  /** Gives the connection back, and counts the error against the host if it is to blame. */
  attemptFailed(error: unknown): FailureKind {
    const { chosen, attempt, pool } = this;
    const fault = !chosen || error instanceof PoolExhaustedError ? 'none' : pool.context.connector.faultOf(error);
    let kind: FailureKind = fault === 'none' ? 'other' : fault;
    if (error instanceof PoolExhaustedError) kind = error.waited ? 'poolTimeout' : 'poolExhausted';
    if (!chosen) kind = 'noHosts';
    else if (attempt) attempt.end(error);
    else {
      chosen.active--;
      chosen.recordFault(fault, error);
    }
    pool.failures[kind]++;
    this.lastFailure = { host: chosen?.host, error };
    return kind;
  }

  /** Whether this attempt was a failover to a host that is marked down, although others are up. */
  get triedDownHost(): boolean {
    return this.failedOverToDownHost && this.pool.currentHosts().some(({ isUp }) => isUp);
  }

  failOver(): void {
    this.pool.operations.failover++;
    if (this.chosen) (this.tried ??= []).push(this.chosen);
    this.chosen = undefined;
  }

  end(outcome: 'success' | 'failure'): void {
    if (outcome === 'success') this.attempt?.answered();
    this.pool.operations[outcome]++;
  }

  private askRule(): PooledHost<H, Connection> | undefined {
    const { accepts, key, tried } = this;
    const all = this.pool.currentHosts();
    const { rule } = this.pool.context.options.current;
    const accepted = accepts ? all.filter(({ host }) => accepts(host)) : all;
    const candidates = accepted.length > 0 ? accepted : all;
    const choice = { key, all, isFailover: tried !== undefined };
    const untried = tried && candidates.filter((candidate) => !tried.includes(candidate));
    return (untried && rule.choose(untried, choice)) ?? rule.choose(candidates, choice);
  }
}
