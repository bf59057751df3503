import { Cancellation, type Clock, CodedError, messageOf, sleep } from '#libs/core';
import type { Answer } from '../engine/answer.js';
import { Arrivals } from '../engine/arrivals.js';
import type { Figures } from '../engine/tally.js';
import { journeysOf, writes } from '../requests/journeys.js';
import { type ConsoleCall, Director } from '../shared/director.js';
import type { Mix } from '../shared/mix.js';
import { openBreakers, READING_INTERVAL_MS, type Readings } from '../shared/readings.js';
import { type Scenario, type ScenarioEvent, stageAt } from '../shared/scenario.js';
import { settle, UNSETTLED } from '../shared/settle.js';
import { Recording } from './recording.js';
import { isBreached, type RunResult } from './result.js';

export type Progress =
  | { readonly type: 'settling' | 'healing' }
  | { readonly type: 'event'; readonly atMs: number; readonly text: string }
  /** The figures are of the pages that ended in the last `forMs`. */
  | {
      readonly type: 'step';
      readonly atMs: number;
      readonly forMs: number;
      readonly stage: string;
      readonly figures: Figures;
    };

export interface RunOptions {
  readonly clock: Clock;
  readonly call: ConsoleCall;
  /** `sendArrival`, with its gateway. */
  readonly send: (mix: Mix, n: number, cancellation: Cancellation) => Promise<Answer>;
  readonly protection: RunResult['protection'];
  /** What the warm-up sends. By default, the scenario's own requests. */
  readonly warmUp?: Mix;
  /** Ends the run early. It heals all the same. */
  readonly interrupt: Cancellation;
  readonly onProgress: (progress: Progress) => void;
  /** Wraps the stages, between warm-up and healing. What it throws is a problem of the run. */
  readonly around?: (sendLoad: () => Promise<void>) => Promise<void>;
}

const BREACH_INTERVAL_MS = 500;

class Run {
  private readonly director: Director;
  private readonly recording: Recording;
  private readonly problems: string[] = [];
  private readonly warnings = new Set<string>();
  /** Cancelled by an interruption, by a breach that aborts, and by an event that fails, as the rest of the run would mean nothing. */
  private readonly early = new Cancellation();
  private readonly ended = new Promise<void>((resolve) => this.early.onCancel(() => resolve()));
  private readonly commands: Promise<void>[] = [];
  private aborted: RunResult['aborted'];
  private generatorCpu = 0;
  private startMs = 0;
  private isReading = false;

  constructor(
    private readonly scenario: Scenario,
    private readonly options: RunOptions,
  ) {
    this.director = new Director(scenario, options.call, options.protection === 'on');
    this.recording = new Recording(scenario);
  }

  async toEnd(): Promise<RunResult> {
    const { clock, interrupt, protection, onProgress, around = (sendLoad) => sendLoad() } = this.options;
    const startedAt = new Date(clock.epochMs()).toISOString();
    const stopListening = interrupt.onCancel((reason) => this.early.cancel(reason));
    try {
      await this.director.prepare();
      await this.warmUp();
      if (!this.early.reason) await around(() => this.sendLoad());
    } catch (error) {
      this.problems.push(messageOf(error));
    }
    onProgress({ type: 'healing' });
    // A fault that is still on its way would land after the healing.
    await Promise.all(this.commands);
    this.problems.push(...(await this.director.heal()).map((problem) => `Not healed: ${problem}`));
    stopListening();

    const recorded = this.recording.summarise();
    const interrupted = interrupt.reason !== undefined;
    const { problems, aborted, generatorCpu } = this;
    const passed = !interrupted && !aborted && problems.length === 0 && recorded.expectations.every(({ held }) => held);
    const warnings = [...this.warnings];
    return { protection, startedAt, passed, interrupted, aborted, problems, warnings, generatorCpu, ...recorded };
  }

  private async warmUp(): Promise<void> {
    const { clock, onProgress } = this.options;
    onProgress({ type: 'settling' });
    const isSettled = await settle({
      isWell: async () => (await this.isServed()) && openBreakers(await this.read()).length === 0,
      pause: (durationMs) => sleep(clock, durationMs),
      nowMs: () => clock.nowMs(),
      isCalledOff: () => this.early.reason !== undefined,
    });
    if (!isSettled && !this.early.reason) this.warnings.add(UNSETTLED);
  }

  /** The warm-up changes no data, so it leaves out whatever writes. */
  private async isServed(): Promise<boolean> {
    const { warmUp: mix = this.scenario } = this.options;
    for (const journey of journeysOf(mix).filter((each) => !writes(each))) {
      const { outcome } = await this.options.send({ ...mix, requests: [journey] }, 1, this.early);
      if (outcome !== 'served') return false;
    }
    return true;
  }

  private async sendLoad(): Promise<void> {
    const { scenario, recording } = this;
    const { clock, send } = this.options;
    const arrivals = new Arrivals(
      clock,
      (n, cancellation) => send(scenario, n, cancellation),
      (visit) => recording.addVisit(visit),
    );
    // Hits from before the run are not the run's.
    recording.addReadings(-1, await this.read());
    this.startMs = clock.nowMs();
    // On a busy machine the first arrivals would otherwise overtake these.
    const first = scenario.events.filter(({ atMs, action }) => atMs === 0 && action === 'fault');
    for (const event of first) await this.perform(event);
    if (this.early.reason) return;
    this.startMs = clock.nowMs();
    const cpuBefore = process.cpuUsage();
    arrivals.follow(scenario.stages);
    const timers = [
      ...scenario.events
        .filter((event) => !first.includes(event))
        .map((event) => clock.after(event.atMs, () => this.commands.push(this.perform(event)))),
      clock.every(READING_INTERVAL_MS, () => void this.takeReadings()),
      clock.every(recording.stepMs, () => this.showStep()),
      clock.every(BREACH_INTERVAL_MS, () => this.abortOnBreach(arrivals)),
    ];
    await Promise.race([this.ended, new Promise<void>((resolve) => timers.push(clock.after(scenario.forMs, resolve)))]);
    for (const stop of timers) stop();
    const { user, system } = process.cpuUsage(cpuBefore);
    this.generatorCpu = (user + system) / 1000 / Math.max(1, this.elapsedMs());
    if (!this.early.reason) await Promise.race([this.ended, arrivals.drained()]);
    arrivals.abort();
    if (!this.early.reason && scenario.expect.some(({ measure, during }) => measure === 'faultHits' && !during)) {
      // Readings are a second old. This asks the instances.
      recording.addLastHits(await this.options.call<Pick<Readings, 'faults'>>('GET', 'faults'));
    }
  }

  private abortOnBreach(arrivals: Arrivals): void {
    const { scenario, recording } = this;
    const settledMs = Math.min(this.elapsedMs(), arrivals.oldestDueMs());
    const breached = scenario.expect.find((expectation) => {
      const stage = scenario.stages.find(({ name }) => name === expectation.during);
      const isComplete = stage !== undefined && stage.startMs + stage.forMs + READING_INTERVAL_MS <= settledMs;
      return expectation.abortOnFail && isBreached(recording.verdictOn(expectation), isComplete);
    });
    if (!breached) return;
    this.aborted = { atMs: Math.round(this.elapsedMs()), that: breached.that };
    // At once, so that no later answer changes the figures that ended the run.
    arrivals.abort();
    this.early.cancel(new CodedError('BREACHED', 'An expectation was breached'));
  }

  private async perform(event: ScenarioEvent): Promise<void> {
    try {
      const outcome = await this.director.perform(event);
      this.recording.addEvent(event, outcome, this.elapsedMs());
      this.options.onProgress({ type: 'event', atMs: this.elapsedMs(), text: outcome.text });
    } catch (error) {
      this.problems.push(`The ${event.action} at ${event.atMs / 1000} s failed: ${messageOf(error)}`);
      this.early.cancel(new CodedError('EVENT_FAILED', 'An event failed'));
    }
  }

  private async takeReadings(): Promise<void> {
    if (this.isReading) return;
    this.isReading = true;
    try {
      const readings = await this.read();
      this.recording.addReadings(this.elapsedMs(), readings);
    } catch (error) {
      this.warnings.add(`Some readings of breakers and faults are missing: ${messageOf(error)}`);
    }
    this.isReading = false;
  }

  private showStep(): void {
    const [atMs, forMs] = [this.elapsedMs(), this.recording.stepMs];
    const stage = stageAt(this.scenario, atMs - forMs / 2)?.name ?? '';
    this.options.onProgress({ type: 'step', atMs, forMs, stage, figures: this.recording.takeRecent() });
  }

  private read(): Promise<Readings> {
    return this.options.call<Readings>('GET', 'load/readings');
  }

  private elapsedMs(): number {
    return this.options.clock.nowMs() - this.startMs;
  }
}

/** Runs a scenario once, and heals the sandbox however the run ends. */
export const runScenario = (scenario: Scenario, options: RunOptions): Promise<RunResult> =>
  new Run(scenario, options).toEnd();
