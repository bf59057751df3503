import { type Answer, journeyAnswer, NOT_SENT } from '../engine/answer.js';
import type { Visit } from '../engine/arrivals.js';
import { type Figures, Tally } from '../engine/tally.js';
import { journeysOf } from '../requests/journeys.js';
import { Values } from '../requests/values.js';
import type { EventOutcome } from '../shared/director.js';
import { HitCounter, openBreakers, type Readings } from '../shared/readings.js';
import { type Expectation, type Scenario, type ScenarioEvent, type Stage, stageAt } from '../shared/scenario.js';
import { judge, type Moment, type RunResult, type Verdict, withRecoveriesChecked } from './result.js';

const MOST_STEPS = 120;

type Recorded = Pick<
  RunResult,
  'expectations' | 'totals' | 'requests' | 'failures' | 'openedBreakers' | 'stages' | 'events' | 'timeline'
>;

/** An arrival that was never sent counts against the request that it would have been. */
function asMeant(scenario: Scenario, { n, answer }: Visit): Answer {
  const { name, steps } = new Values(scenario, n).choose(journeysOf(scenario));
  const first = { ...answer, name: steps[0]?.name ?? name };
  return first.name === name ? first : journeyAnswer(name, [first]);
}

/** Sorts what happens in a run by stage and by step of time. A page belongs where it was due, however late it ends. */
export class Recording {
  /** A second, or more in a long run. */
  readonly stepMs: number;
  private readonly byStage: ReadonlyMap<Stage, Tally>;
  private readonly byStep: readonly Tally[];
  private readonly byRequest = new Map<string, { journey?: string; stages: Map<Stage, Tally> }>();
  private recent = new Tally();
  private readonly failures = new Map<string, number>();
  private readonly opened = new Set<string>();
  private readonly hits = new HitCounter();
  private readonly moments: { atMs: number; untilMs?: number; text: string; downedApp?: string }[] = [];

  constructor(private readonly scenario: Scenario) {
    this.stepMs = 1000 * Math.ceil(scenario.forMs / 1000 / MOST_STEPS);
    this.byStage = new Map(scenario.stages.map((stage) => [stage, new Tally()]));
    this.byStep = Array.from({ length: Math.ceil(scenario.forMs / this.stepMs) }, () => new Tally());
    for (const { name: journey, steps } of journeysOf(scenario)) {
      for (const { name } of [{ name: journey }, ...steps]) {
        this.byRequest.set(name, { journey: name === journey ? undefined : journey, stages: new Map() });
      }
    }
  }

  addVisit(visit: Visit): void {
    if (visit.answer.name === '') visit = { ...visit, answer: asMeant(this.scenario, visit) };
    const { dueMs, answer, lateMs } = visit;
    const stage = stageAt(this.scenario, dueMs);
    for (const tally of this.talliesAt(dueMs, stage)) tally.addVisit(visit);
    if (stage) this.addToRequest(stage, visit);
    answer.steps?.forEach((step, index) => {
      // Only the first step had a time at which it was due.
      const latencyMs = step.cause === NOT_SENT ? undefined : step.latencyMs + (index === 0 ? lateMs : 0);
      if (stage) this.addToRequest(stage, { ...visit, answer: step, latencyMs });
    });
    if (!answer.cause) return;
    const { name } = answer.steps?.at(-1) ?? answer;
    const cause = this.scenario.requests ? `${name}: ${answer.cause}` : answer.cause;
    this.failures.set(cause, (this.failures.get(cause) ?? 0) + 1);
  }

  addReadings(atMs: number, readings: Readings): void {
    if (atMs >= this.scenario.forMs) this.addLastHits(readings);
    const [open, faultHits] = [openBreakers(readings), this.hits.newHits(readings)];
    for (const tally of this.talliesAt(atMs, stageAt(this.scenario, atMs)))
      tally.addReading(open.length > 0, faultHits);
    for (const name of open) this.opened.add(name);
  }

  /** Those that the readings had not shown when the run ended count in its last moment. */
  addLastHits(readings: Pick<Readings, 'faults'>): void {
    const [atMs, faultHits] = [this.scenario.forMs - 1, this.hits.newHits(readings)];
    for (const { counts } of this.talliesAt(atMs, stageAt(this.scenario, atMs))) counts.faultHits += faultHits;
  }

  /** `doneMs` is when the console had carried the event out. An app that is started is down until then. */
  addEvent(event: ScenarioEvent, { text, forMs }: EventOutcome, doneMs: number): void {
    const { atMs } = event;
    const within = (untilMs: number): number => Math.round(Math.min(untilMs, this.scenario.forMs));
    if (event.action === 'fault') {
      this.moments.push({ atMs, text, untilMs: within(doneMs + (forMs ?? Infinity)) });
    } else if (event.action === 'start') {
      for (const moment of this.moments.filter(({ downedApp }) => downedApp === event.app)) {
        moment.untilMs = within(doneMs);
        moment.downedApp = undefined;
      }
      this.moments.push({ atMs, text });
    } else {
      this.moments.push({ atMs, text, untilMs: within(Infinity), downedApp: event.app });
    }
  }

  /** What has come in since the last call. */
  takeRecent(): Figures {
    const figures = this.recent.figures();
    this.recent = new Tally();
    return figures;
  }

  /** How an expectation stands on what has come in so far. */
  verdictOn(expectation: Expectation): Verdict {
    return judge(expectation, this.figuresOf(expectation.request, expectation.during));
  }

  summarise(): Recorded {
    const { scenario, stepMs } = this;
    const totals = this.figuresOf();
    const stages = [...this.byStage].map(([stage, tally]) => ({ ...stage, ...tally.figures() }));
    const events = this.moments.map(({ atMs, untilMs, text }): Moment => ({ atMs, untilMs, text }));
    const verdicts = scenario.expect.map((expectation) => this.verdictOn(expectation));
    return {
      expectations: withRecoveriesChecked(verdicts, stages),
      totals,
      requests: [...this.byRequest].map(([name, { journey }]) => ({ name, journey, ...this.figuresOf(name) })),
      failures: Object.fromEntries(this.failures),
      openedBreakers: [...this.opened],
      stages,
      events: events.sort((a, b) => a.atMs - b.atMs),
      timeline: this.byStep.map((tally, index) => {
        const atMs = index * stepMs;
        return { atMs, forMs: Math.min(stepMs, scenario.forMs - atMs), ...tally.figures() };
      }),
    };
  }

  private addToRequest(stage: Stage, visit: Visit): void {
    const stages = this.byRequest.get(visit.answer.name)?.stages;
    if (stages && !stages.has(stage)) stages.set(stage, new Tally());
    stages?.get(stage)?.addVisit(visit);
  }

  private figuresOf(request?: string, during?: string): Figures {
    const stages = request === undefined ? this.byStage : this.byRequest.get(request)?.stages;
    const wanted = [...(stages ?? [])].filter(([{ name }]) => during === undefined || name === during);
    return Tally.merged(wanted.map(([, tally]) => tally)).figures();
  }

  private talliesAt(atMs: number, stage: Stage | undefined): Tally[] {
    const [ofStage, ofStep] = [stage && this.byStage.get(stage), this.byStep[Math.floor(atMs / this.stepMs)]];
    return ofStage && ofStep ? [this.recent, ofStage, ofStep] : [this.recent];
  }
}
