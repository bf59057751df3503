import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf, systemClock as clock } from '#libs/core';
import type { ProcessStatus } from '#libs/sandbox';
import { eventually } from '#libs/testing';
import type { Kind, Row } from './ledger.js';
import { describeStep, type Step } from './plan.js';
import { getJson, labelOf, REDIS, type Rig, type Target } from './rig.js';
import { type Errand, ERRANDS, type Outcome, type Traffic } from './traffic.js';
import { gently, untilWhole } from './wholeness.js';

/** The gateway's timeouts for two attempts, as config/gateway.yml sets them, and 2 s more for its count in Redis. */
export const TIMEOUTS_MS: Readonly<Record<Errand, number>> = { page: 20_000, flight: 8000, fare: 8000 };

/** An outage may cost a request its answer, but the sandbox must be able to say why. */
const HONEST_STATUSES = [0, 200, 201, 502, 503, 504];
const WELL_IN_A_ROW = 3;

export interface DrillOptions {
  /** How long a freeze lasts at least. */
  readonly freezeMs: number;
  readonly sleepMs: number;
  /** The pause between two starts of a cold start. */
  readonly staggerMs: number;
  /** A request that takes longer has hung. */
  readonly timeoutsMs: Readonly<Record<Errand, number>>;
  readonly healLimitMs: number;
}

export interface StepReport {
  readonly step: string;
  readonly requests: number;
  /** Pages without live fares, and writes that were not acknowledged. */
  readonly failed: number;
  readonly slowestMs: number;
  /** From the thaw, the kill or the last start, to the sending of the last request that failed. */
  readonly failedUntilMs: number;
  readonly problems: readonly string[];
}

const targetsOf = (step: Step): readonly Target[] => ('target' in step ? [step.target] : step.targets);
const describeOutcome = ({ errand, status, detail }: Outcome): string => `a ${errand} got ${status} (${detail})`;

/** Injects a fault into a sandbox under traffic, waits for it to heal, and says which promises were broken. */
export class Drill {
  constructor(
    private readonly rig: Rig,
    private readonly traffic: Traffic,
    private readonly options: DrillOptions,
  ) {}

  run(step: Step): Promise<StepReport> {
    const ended = step.fault === 'freeze' || step.fault === 'sleep' ? [] : targetsOf(step);
    return this.watch(describeStep(step), () => this.inject(step), {
      ended,
      mayFail: step.fault !== 'rolling restart',
    });
  }

  /** Judges any fault. `ended` are the processes that it is meant to end. */
  async watch(
    step: string,
    inject: () => Promise<unknown>,
    { ended = [], mayFail = true }: { ended?: readonly Target[]; mayFail?: boolean } = {},
  ): Promise<StepReport> {
    const before = await this.rig.processes();
    const beganMs = clock.nowMs();
    const problems: string[] = [];
    await inject().catch((error: unknown) => problems.push(`it could not be carried out: ${messageOf(error)}`));
    const faultEndedMs = clock.nowMs();
    await this.untilHealed().catch((error: unknown) => problems.push(`it did not heal: ${messageOf(error)}`));
    await this.traffic.drained();

    const outcomes = this.traffic.since(beganMs);
    const failed = outcomes.filter(({ isWell }) => !isWell);
    problems.push(...this.wrongAnswers(outcomes), ...(await this.bystanders(before, ended)));
    if (!mayFail) problems.push(...failed.map(describeOutcome));
    return {
      step,
      requests: outcomes.length,
      failed: failed.length,
      slowestMs: Math.max(0, ...outcomes.map(({ tookMs }) => tookMs)),
      failedUntilMs: Math.max(0, ...failed.map(({ sentMs }) => sentMs - faultEndedMs)),
      problems: [...new Set(problems)],
    };
  }

  async untilHealed(): Promise<void> {
    const { healLimitMs } = this.options;
    await untilWhole(this.rig, healLimitMs);
    const sinceMs = clock.nowMs();
    await gently(async () => {
      await this.traffic.sendOneOfEach();
      for (const errand of ERRANDS) {
        const latest = this.traffic.since(sinceMs).filter((outcome) => outcome.errand === errand);
        const failure = latest.slice(-WELL_IN_A_ROW).find(({ isWell }) => !isWell);
        if (failure) throw new Error(describeOutcome(failure));
        if (latest.length < WELL_IN_A_ROW) throw new Error(`too few ${errand}s were answered`);
      }
    }, healLimitMs);
  }

  /** For the end, once the traffic has stopped: the stores against the ledgers. */
  async audit(): Promise<string[]> {
    const ledgers = Object.values(this.traffic.ledgers);
    const findings = await Promise.all(ledgers.map(async (ledger) => ledger.audit(await this.stored(ledger.kind))));
    return findings.flat();
  }

  /** The lines that the apps logged about errors that nothing handled. */
  strayErrors(): string[] {
    return this.logLines(/A background task failed|MaxListenersExceeded/);
  }

  private async inject(step: Step): Promise<void> {
    const { rig, traffic, options } = this;
    switch (step.fault) {
      case 'kill':
        await rig.kill(step.target);
        await traffic.sendOneOfEach();
        return step.target.app === REDIS ? rig.start(step.target) : undefined;
      case 'freeze':
        // The thaw waits for a request of each errand, so that only a timeout can have ended them.
        return rig.whileFrozen([step.target], () =>
          step.target.app === 'gateway'
            ? traffic.excusing(() => delay(options.freezeMs))
            : Promise.all([delay(options.freezeMs), traffic.sendOneOfEach()]),
        );
      case 'sleep':
        return this.sleep(step.targets);
      case 'full disk':
        await rig.whileDiskIsFull(step.target, async () => {
          const sinceMs = clock.nowMs();
          await traffic.sendOneOfEach();
          await traffic.sendOneOfEach();
          if (traffic.since(sinceMs).every(({ isWell }) => isWell)) throw new Error('no write was refused');
        });
        await this.untilHealed();
        await rig.stop(step.target);
        return rig.start(step.target);
      case 'restart':
      case 'rolling restart':
        for (const target of targetsOf(step)) {
          await rig.stop(target);
          await traffic.sendOneOfEach();
          await rig.start(target);
        }
        return;
      case 'cold start':
        await Promise.all(step.targets.map((target) => rig.stop(target)));
        // Nobody waits for the one before, which may itself be waiting for one that comes later.
        await Promise.all(step.targets.map((each, at) => delay(at * options.staggerMs).then(() => rig.start(each))));
    }
  }

  /** The visitors sleep too, some in the middle of a request. Nobody is to blame for that time. */
  private async sleep(targets: readonly Target[]): Promise<void> {
    const { rig, traffic, options } = this;
    const blamed = (): string[] => this.logLines(/ evicted$|is marked down|The circuit of .* is OPEN/);
    const before = new Set(blamed());
    await traffic.sleeping(() => rig.whileFrozen(targets, () => delay(options.sleepMs)));
    await this.untilHealed();
    const blame = blamed().find((line) => !before.has(line));
    if (blame) throw new Error(`the sleep was taken for a fault: ${blame}`);
  }

  private logLines(pattern: RegExp): string[] {
    const logs = join(this.rig.sandbox.data, 'logs');
    const lines = readdirSync(logs).flatMap((name) => readFileSync(join(logs, name), 'utf8').split('\n'));
    return lines.filter((line) => pattern.test(line));
  }

  private wrongAnswers(outcomes: readonly Outcome[]): string[] {
    const { timeoutsMs } = this.options;
    const hung = outcomes.filter(({ errand, tookMs }) => tookMs > timeoutsMs[errand]);
    return [
      ...hung.map((outcome) => `${describeOutcome(outcome)} after more than ${timeoutsMs[outcome.errand]} ms`),
      ...outcomes.filter(({ status }) => !HONEST_STATUSES.includes(status)).map(describeOutcome),
    ];
  }

  /** The launcher restarts what dies, so a death shows as a new pid. */
  private async bystanders(before: readonly ProcessStatus[], ended: readonly Target[]): Promise<string[]> {
    const pids = new Set((await this.rig.processes()).map(({ pid }) => pid));
    const meant = new Set(ended.map(labelOf));
    return before.filter((row) => !meant.has(labelOf(row)) && !pids.has(row.pid)).map((row) => `${labelOf(row)} died`);
  }

  /** Read at the services, since the gateway may answer with a remembered reply. */
  private async stored(kind: Kind): Promise<Row[]> {
    const { sandbox } = this.rig;
    const url =
      kind === 'flight'
        ? `${sandbox.url('connection-service')}/direct-flight-connections`
        : `${sandbox.url('cost-service')}/direct-flight-costs`;
    const rows: Row[] = [];
    for (let page = 0; ; page++) {
      const read = (): Promise<{ _embedded: Record<string, Row[]> }> => getJson(`${url}?size=1000&page=${page}`);
      const found = Object.values((await eventually(read))._embedded).flat();
      if (found.length === 0) return rows;
      rows.push(...found);
    }
  }
}
