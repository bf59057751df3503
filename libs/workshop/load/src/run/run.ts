import { Cancellation, type Clock, CodedError, messageOf, sleep } from '#libs/core';
import { isHealthy } from '#libs/flights/page';
import { Arrivals, type LoadPage } from '../engine/arrivals.js';
import type { Figures } from '../engine/tally.js';
import { type ConsoleCall, Director } from '../shared/director.js';
import { openBreakers, READING_INTERVAL_MS, type Readings } from '../shared/readings.js';
import { type Scenario, type ScenarioEvent, stageAt } from '../shared/scenario.js';
import { settle, UNSETTLED } from '../shared/settle.js';
import { Recording } from './recording.js';
import type { RunResult } from './result.js';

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

interface RunOptions {
  readonly clock: Clock;
  readonly call: ConsoleCall;
  readonly loadPage: LoadPage;
  readonly protection: RunResult['protection'];
  /** Ends the run early. It heals all the same. */
  readonly interrupt: Cancellation;
  readonly onProgress: (progress: Progress) => void;
}

class Run {
  private readonly director: Director;
  private readonly recording: Recording;
  private readonly problems: string[] = [];
  private readonly warnings = new Set<string>();
  /** Cancelled by an interruption, and by an event that fails, as the rest of the run would mean nothing. */
  private readonly early = new Cancellation();
  private readonly ended = new Promise<void>((resolve) => this.early.onCancel(() => resolve()));
  private readonly commands: Promise<void>[] = [];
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
    const { clock, interrupt, protection, onProgress } = this.options;
    const startedAt = new Date(clock.epochMs()).toISOString();
    const stopListening = interrupt.onCancel((reason) => this.early.cancel(reason));
    try {
      await this.director.prepare();
      await this.warmUp();
      if (!this.early.reason) await this.sendLoad();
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
    const { problems } = this;
    const passed = !interrupted && problems.length === 0 && recorded.expectations.every(({ held }) => held);
    return { protection, startedAt, passed, interrupted, problems, warnings: [...this.warnings], ...recorded };
  }

  private async warmUp(): Promise<void> {
    const { clock, loadPage, onProgress } = this.options;
    onProgress({ type: 'settling' });
    const isSettled = await settle({
      isWell: async () => isHealthy(await loadPage(this.early)) && openBreakers(await this.read()).length === 0,
      pause: (durationMs) => sleep(clock, durationMs),
      nowMs: () => clock.nowMs(),
      isCalledOff: () => this.early.reason !== undefined,
    });
    if (!isSettled && !this.early.reason) this.warnings.add(UNSETTLED);
  }

  private async sendLoad(): Promise<void> {
    const { scenario, recording } = this;
    const { clock, loadPage } = this.options;
    const arrivals = new Arrivals(clock, loadPage, (visit) => recording.addVisit(visit));
    // Hits from before the run are not the run's.
    recording.addReadings(-1, await this.read());
    this.startMs = clock.nowMs();
    arrivals.follow(scenario.stages);
    const timers = [
      ...scenario.events.map((event) => clock.after(event.atMs, () => this.commands.push(this.perform(event)))),
      clock.every(READING_INTERVAL_MS, () => void this.takeReadings()),
      clock.every(recording.stepMs, () => this.showStep()),
    ];
    await Promise.race([this.ended, new Promise<void>((resolve) => timers.push(clock.after(scenario.forMs, resolve)))]);
    for (const stop of timers) stop();
    if (!this.early.reason) await Promise.race([this.ended, arrivals.drained()]);
    arrivals.abort();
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
