import type { Stage } from '../shared/scenario.js';

export type Leg = Pick<Stage, 'forMs' | 'fromRate' | 'toRate'>;

/**
 * The moments at which pages are due, in milliseconds from the start. The area under the rate is the number of pages so
 * far, and a page is due whenever that area passes a half: so a stage sends exactly its share, and none on its border.
 */
export function* dueTimes(legs: readonly Leg[]): Generator<number> {
  let startMs = 0;
  let area = 0.5;
  for (const { forMs, fromRate, toRate } of legs) {
    const seconds = forMs / 1000;
    const slope = (toRate - fromRate) / seconds;
    const wholeArea = ((fromRate + toRate) / 2) * seconds;
    for (; area < wholeArea; area++) {
      // The root of slope/2 t² + fromRate t = area, in the form that also holds for a slope of 0.
      const rateThen = Math.sqrt(Math.max(0, fromRate ** 2 + 2 * slope * area));
      yield startMs + (2000 * area) / (fromRate + rateThen);
    }
    area = Math.max(area - wholeArea, Number.EPSILON);
    startMs += forMs;
  }
}
