import { type Clock, sumOf } from '#libs/core';
import type { Candidate, Choice, Rule } from './rule.js';
import { roundRobin } from './simple-rules.js';

/** At random, favouring quick hosts: a host's weight is the sum of all mean latencies less its own. */
export function weightedResponseTime(clock: Clock, everyMs: number = 30_000, random: () => number = Math.random): Rule {
  const inTurn = roundRobin();
  let weights = new Map<Candidate, number>();
  let dueMs = clock.nowMs() + everyMs;
  return {
    choose<C extends Candidate>(candidates: readonly C[], choice: Choice<C>) {
      if (clock.nowMs() >= dueMs) {
        const totalMs = sumOf(choice.all, ({ meanLatencyMs }) => meanLatencyMs);
        weights = new Map(choice.all.map((each) => [each, totalMs - each.meanLatencyMs]));
        dueMs = clock.nowMs() + everyMs;
      }
      // A host without a weight makes the sum NaN, so all take turns until the newcomer has been weighed.
      const total = sumOf(candidates, (each) => weights.get(each) ?? NaN);
      if (!(total > 0)) return inTurn.choose(candidates, choice);
      let point = random() * total;
      return candidates.find((each) => (point -= weights.get(each) ?? 0) < 0) ?? candidates.at(-1);
    },
  };
}
