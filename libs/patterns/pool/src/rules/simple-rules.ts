import { type Candidate, type Choice, preferring, type Rule } from './rule.js';

/** Each host in turn, whether or not it is marked down. */
export function roundRobin(): Rule {
  // Failovers have their own turn. If they shared it, every call would start at the one of two hosts that fails.
  let turn = 0;
  let failoverTurn = 0;
  return {
    choose: (candidates, { isFailover }) => candidates[(isFailover ? failoverTurn++ : turn++) % candidates.length],
  };
}

/** Any host, whether or not it is marked down. */
export function randomHost(random: () => number = Math.random): Rule {
  return { choose: (candidates) => candidates[Math.floor(random() * candidates.length)] };
}

/** In turn among the hosts that are up and below `activeLimit` calls. */
export function availabilityFiltering(activeLimit: number = Infinity): Rule {
  const inTurn = roundRobin();
  const isAvailable = ({ isUp, active }: Candidate): boolean => isUp && active < activeLimit;
  return { choose: (candidates, choice) => inTurn.choose(preferring(candidates, isAvailable), choice) };
}

/** The host that is up and has the fewest calls under way; the first one on a tie. */
export function bestAvailable(): Rule {
  const inTurn = roundRobin();
  return {
    choose<C extends Candidate>(candidates: readonly C[], choice: Choice<C>) {
      let best: C | undefined;
      for (const candidate of candidates)
        if (candidate.isUp && (!best || candidate.active < best.active)) best = candidate;
      return best ?? inTurn.choose(candidates, choice);
    },
  };
}

/** Each host in turn, but waits a little for one when there is none. It sends nothing again. */
export function retrying(): Rule {
  return { ...roundRobin(), patienceMs: 500 };
}
