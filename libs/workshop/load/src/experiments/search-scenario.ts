import { counted } from '#libs/core';
import { type Expectation, MEASURES, type Scenario, type ScenarioEvent, type Stage } from '../shared/scenario.js';

const SHORTEST_TRIAL_MS = 3000;
const LONGEST_TRIAL_MS = 30_000;

const USUAL: readonly Expectation[] = [
  { that: 'Hardly any request fails', measure: 'failed', atMost: 0.01 },
  { that: 'Hardly any is refused', measure: 'limited', atMost: 0.01 },
  { that: 'Hardly any is a fallback', measure: 'degraded', atMost: 0.01 },
  { that: 'Replies are quick', measure: 'p95', atMost: 1000 },
];

const peakOf = ({ fromRate, toRate }: Stage): number => Math.max(fromRate, toRate);

/** A count depends on the rate itself, and "at least so many refusals" fails for too little load. */
function breaksUnderLoad({ measure, atLeast, atMost }: Expectation): boolean {
  if (MEASURES[measure].unit === 'count') return false;
  return (measure === 'live' ? atMost : atLeast) === undefined;
}

const isStanding = (event: ScenarioEvent): boolean =>
  event.action === 'fault' && event.atMs === 0 && event.fault['for'] === undefined;

/** The scenario's one stage, at another rate. */
export const atRate = (scenario: Scenario, rate: number): Scenario => ({
  ...scenario,
  stages: scenario.stages.map((stage) => ({ ...stage, name: `${rate} a second`, fromRate: rate, toRate: rate })),
});

/** What a search repeats: the busiest stage, at an even rate. The notes name all that this leaves out. */
export function searchScenario(whole: Scenario): { scenario: Scenario; firstRate: number; notes: string[] } {
  // Of a ramp and the plateau that it leads to, the plateau.
  const busiest = whole.stages.reduce((best, stage) =>
    (peakOf(stage) - peakOf(best) || stage.fromRate + stage.toRate - best.fromRate - best.toRate) > 0 ? stage : best,
  );
  const forMs = Math.min(Math.max(busiest.forMs, SHORTEST_TRIAL_MS), LONGEST_TRIAL_MS);
  const firstRate = Math.max(1, peakOf(busiest));
  const kept = whole.expect.filter((each) => breaksUnderLoad(each) && (each.during ?? busiest.name) === busiest.name);
  const leftOut = whole.expect.filter((each) => !kept.includes(each)).map(({ that }) => `“${that}”`);
  const events = whole.events.filter(isStanding);
  const timed = whole.events.length - events.length;
  const notes = [
    timed > 0 && `The search leaves out ${counted(timed, 'event')}. It keeps only faults that last from start to end.`,
    leftOut.length > 0 &&
      `The search leaves out the expectations on counts, on other stages, or that need more load: ${leftOut.join(', ')}.`,
    whole.variants?.some(({ expect }) => expect.length > 0) === true &&
      "The search leaves out the variants' own expectations.",
    kept.length === 0 && 'It expects at most 1% each of failed, refused and degraded replies, and a p95 within 1 s.',
  ].filter((note) => note !== false);
  const expect =
    kept.length === 0 ? USUAL : kept.map((each) => ({ ...each, during: undefined, abortOnFail: undefined }));
  const stages = [{ ...busiest, startMs: 0, forMs }];
  return { scenario: atRate({ ...whole, forMs, stages, events, expect }, firstRate), firstRate, notes };
}
