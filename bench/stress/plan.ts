import { throwDice } from '#libs/chaos';
import { LAUNCHER } from '#libs/sandbox';
import { labelOf, STORE_FILES, type Target } from './rig.js';

export type Step =
  | { readonly fault: 'kill' | 'freeze' | 'restart'; readonly target: Target }
  /** Writes are refused part of the way through, and go on once there is room. Then the target is restarted. */
  | { readonly fault: 'full disk'; readonly target: Target }
  /** All stand still at once, as under a closed lid. */
  | { readonly fault: 'sleep'; readonly targets: readonly Target[] }
  /** Each in turn is stopped and started. */
  | { readonly fault: 'rolling restart'; readonly targets: readonly Target[] }
  /** All are stopped, then started in this order. */
  | { readonly fault: 'cold start'; readonly targets: readonly Target[] };

type Shuffle = <T>(items: readonly T[]) => T[];

/** The same seed gives the same orders, on any machine. */
export function shuffler(seed: number): Shuffle {
  let throws = 0;
  return (items) =>
    items
      .map((item) => ({ item, place: throwDice(seed, throws++)[0] }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);
}

export function describeStep(step: Step): string {
  if ('target' in step) return `${step.fault} ${labelOf(step.target)}`;
  if (step.fault === 'sleep') return 'sleep of the whole laptop';
  return `${step.fault} of ${step.targets.map(({ app }) => app).join(', ')}`;
}

/** The end of the launcher is the end of the sandbox, by design. So it is only ever frozen. */
const mortal = (targets: readonly Target[]): Target[] => targets.filter(({ app }) => app !== LAUNCHER);

export const rollingRestart = (targets: readonly Target[]): Step => ({
  fault: 'rolling restart',
  targets: targets.filter(({ app }) => app === 'cost-service'),
});

export const coldStart = (targets: readonly Target[], shuffle: Shuffle): Step => ({
  fault: 'cold start',
  targets: shuffle(mortal(targets)),
});

/** Every fault to every process, with full disks, a sleep, two rolling restarts and three cold starts among them. */
export function longPlan(targets: readonly Target[], seed: number): Step[] {
  const shuffle = shuffler(seed);
  return shuffle<Step>([
    ...targets.map((target) => ({ fault: 'freeze', target }) as const),
    ...mortal(targets).flatMap((target) => (['kill', 'restart'] as const).map((fault) => ({ fault, target }))),
    ...targets.filter(({ app }) => app in STORE_FILES).map((target) => ({ fault: 'full disk', target }) as const),
    { fault: 'sleep', targets },
    ...[1, 2].map(() => rollingRestart(targets)),
    ...[1, 2, 3].map(() => coldStart(targets, shuffle)),
  ]);
}
