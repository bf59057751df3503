import {
  addressOf,
  type Cancellation,
  type Clock,
  CodedError,
  type Live,
  type Logger,
  silentLogger,
  sleep,
  systemClock,
} from '#libs/core';
import { type Attempt, BorrowedAttempt } from './attempt.js';
import { type FailureKind, HostCounters, type PoolCounters } from './counters.js';
import { PoolExhaustedError } from './host-connections.js';
import type { Connector, Host, HostSupplier } from './host.js';
import { Member, type MemberSurroundings } from './member.js';
import type { PoolOptions } from './pool-options.js';
import { TotalLimit } from './total-limit.js';

/** What to do on a host, and what to do when that fails. */
export interface Operation<H extends Host, Connection, T> {
  /** What a token-aware rule hashes. */
  readonly key?: string;
  /** Narrows the choice of host. If no host fits, all are candidates. */
  readonly accepts?: (host: H) => boolean;
  readonly cancellation?: Cancellation;
  run(attempt: Attempt<H, Connection>): Promise<T>;
  /** Without it there is one attempt. `other` prefers a host that this operation has not tried. */
  afterFailure?(error: unknown, kind: FailureKind): 'same' | 'other' | 'stop';
}

interface PoolParts<H extends Host, Connection> {
  /** Names the pool in errors and log lines. */
  readonly name: string;
  readonly hosts: HostSupplier<H>;
  readonly connector: Connector<H, Connection>;
  readonly options: Live<PoolOptions>;
  /** @internal A limit shared with other pools, in place of `maxTotal`. */
  readonly total?: TotalLimit;
  readonly clock?: Clock;
  readonly log?: Logger;
}

const LOOK_AGAIN_MS = 25;

const identityOf = (host: Host): string => `${host.id} ${addressOf(host)} ${host.secure === true}`;

/** Runs operations on a changing set of hosts: choose, borrow, run, give back, and fail over. It knows no protocol. */
export class Pool<H extends Host, Connection> {
  private readonly surroundings: MemberSurroundings<H, Connection>;
  private supplied: readonly H[] | undefined;
  private members: readonly Member<H, Connection>[] = [];
  private closed = false;
  private readonly operations = { success: 0, failure: 0, failover: 0 };
  private readonly failures = {
    poolTimeout: 0,
    poolExhausted: 0,
    noHosts: 0,
    unreachable: 0,
    broken: 0,
    silent: 0,
    other: 0,
  };
  /** Those of hosts that have left, which still belong in the totals. */
  private readonly retiredCounters = new HostCounters();
  private draining: Member<H, Connection>[] = [];

  constructor(private readonly parts: PoolParts<H, Connection>) {
    const { name, connector, options, clock = systemClock, log = silentLogger } = parts;
    const total = parts.total ?? new TotalLimit(() => options.current.limits.maxTotal);
    this.surroundings = {
      name,
      connector,
      clock,
      log,
      total,
      limits: () => options.current.limits,
      rules: () => options.current.health,
    };
    options.onChange(() => this.configure());
  }

  async execute<T>(operation: Operation<H, Connection, T>): Promise<T> {
    const { cancellation } = operation;
    let tried: Member<H, Connection>[] | undefined;
    let member: Member<H, Connection> | undefined;
    for (let number = 1; ; number++) {
      member ??= this.choose(operation, tried) ?? (await this.waitForHost(operation, tried));
      const isLongShot = !member.isUp && tried?.includes(member) === false;
      let attempt: BorrowedAttempt<H, Connection> | undefined;
      member.active++;
      try {
        const connection = member.connections.borrowIdle() ?? (await member.connections.borrow(cancellation));
        attempt = new BorrowedAttempt(member, connection, number);
        const result = await operation.run(attempt);
        attempt.answered();
        this.operations.success++;
        return result;
      } catch (error) {
        const kind = this.recordFailure(error, member, attempt);
        // Failing over to a host that is known to be down was worth a try, but does not use up a retry.
        const isFree = isLongShot && kind === 'unreachable' && this.members.some(({ isUp }) => isUp);
        const next = cancellation?.reason
          ? 'stop'
          : isFree
            ? 'other'
            : (operation.afterFailure?.(error, kind) ?? 'stop');
        if (next === 'stop') {
          this.operations.failure++;
          throw error;
        }
        if (next === 'other') {
          this.operations.failover++;
          (tried ??= []).push(member);
          member = undefined;
        }
      }
    }
  }

  /** Reads the hosts now rather than at the next call, and resolves when new ones are primed. */
  async refresh(): Promise<void> {
    await Promise.all(this.follow());
  }

  /** Starts afresh with every host, for when the way to connect has changed. Calls under way finish. */
  reconnect(): void {
    this.replaceMembers([]);
    this.supplied = undefined;
  }

  counters(): PoolCounters {
    void this.refresh();
    const all = [...this.members, ...this.draining].reduce(
      (sum, { counters }) => sum.add(counters),
      new HostCounters().add(this.retiredCounters),
    );
    const { created, createFailed, closed, borrowed, returned, recycled } = all;
    return {
      operations: { ...this.operations },
      failures: { ...this.failures },
      connections: { created, createFailed, closed, borrowed, returned, recycled },
      hosts: this.members.map((member) => member.describe()),
    };
  }

  /** Calls under way finish; later ones find no host. */
  close(): void {
    this.closed = true;
    this.replaceMembers([]);
  }

  private choose(
    { key, accepts }: Operation<H, Connection, unknown>,
    tried: readonly Member<H, Connection>[] | undefined,
  ): Member<H, Connection> | undefined {
    if (this.parts.hosts() !== this.supplied) void this.refresh();
    const { rule } = this.parts.options.current;
    const { members } = this;
    const accepted = accepts ? members.filter(({ host }) => accepts(host)) : members;
    const candidates = accepted.length > 0 ? accepted : members;
    const choice = { key, all: members, isFailover: tried !== undefined };
    const untried = tried && candidates.filter((member) => !tried.includes(member));
    return (untried && rule.choose(untried, choice)) ?? rule.choose(candidates, choice);
  }

  private async waitForHost(
    operation: Operation<H, Connection, unknown>,
    tried: readonly Member<H, Connection>[] | undefined,
  ): Promise<Member<H, Connection>> {
    const { clock, name } = this.surroundings;
    const deadlineMs = clock.nowMs() + (this.parts.options.current.rule.patienceMs ?? 0);
    while (clock.nowMs() < deadlineMs && !operation.cancellation?.reason) {
      await sleep(clock, LOOK_AGAIN_MS);
      const member = this.choose(operation, tried);
      if (member) return member;
    }
    this.operations.failure++;
    this.failures.noHosts++;
    throw new CodedError('NO_INSTANCE', `no instance of ${name} is available`);
  }

  private recordFailure(error: unknown, member: Member<H, Connection>, attempt?: Attempt<H, Connection>): FailureKind {
    const fault = error instanceof PoolExhaustedError ? 'none' : this.parts.connector.faultOf(error);
    if (attempt) attempt.end(error);
    else {
      member.active--;
      member.recordFault(fault, error);
    }
    let kind: FailureKind = fault === 'none' ? 'other' : fault;
    if (error instanceof PoolExhaustedError) kind = error.waited ? 'poolTimeout' : 'poolExhausted';
    this.failures[kind]++;
    return kind;
  }

  /** Brings the members in line with the supplier. Returns the priming of the new ones. */
  private follow(): Promise<void>[] {
    const hosts = this.parts.hosts();
    if (hosts === this.supplied || this.closed) return [];
    this.supplied = hosts;
    const known = new Map(this.members.map((member) => [identityOf(member.host), member]));
    const distinct = new Map(hosts.map((host) => [identityOf(host), host]));
    const members = [...distinct].map(([identity, host]) => {
      const member = known.get(identity) ?? new Member(host, this.surroundings);
      member.host = host;
      return member;
    });
    this.replaceMembers(members);
    return members.filter(({ host }) => !known.has(identityOf(host))).map((member) => member.prime());
  }

  private replaceMembers(members: readonly Member<H, Connection>[]): void {
    const staying = new Set(members);
    const leaving = this.members.filter((member) => !staying.has(member));
    for (const member of leaving) member.retire();
    const gone = [...this.draining, ...leaving];
    for (const { active, counters } of gone) if (active === 0) this.retiredCounters.add(counters);
    this.draining = gone.filter(({ active }) => active > 0);
    this.members = members;
  }

  private configure(): void {
    for (const { health, connections } of this.members) {
      health.configure();
      connections.serveLine();
    }
  }
}
