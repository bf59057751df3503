import { sumOf } from '#libs/core';
import type { Candidate, Choice, Rule } from './rule.js';
import { availabilityFiltering } from './simple-rules.js';

/** The calls under way per host from which the busiest zone is avoided. */
const TRIGGERING_LOAD = 0.2;

const zoneOf = ({ host }: Candidate): string => host.zone?.toLowerCase() ?? '';

function spansZones(candidates: readonly Candidate[]): boolean {
  const first = candidates[0]?.host.zone;
  for (const { host } of candidates) if (host.zone !== first) return true;
  return false;
}

/** Leaves out zones that are wholly down and the busiest of the rest, then goes round the hosts that are up. */
export function zoneAvoidance(activeLimit?: number): Rule {
  const available = availabilityFiltering(activeLimit);

  function inGoodZones<C extends Candidate>(candidates: readonly C[]): readonly C[] {
    const zones = [...new Set(candidates.filter(({ isUp }) => isUp).map(zoneOf))].map((name) => {
      const hosts = candidates.filter((each) => zoneOf(each) === name);
      return { name, load: sumOf(hosts, ({ active }) => active) / hosts.filter(({ isUp }) => isUp).length };
    });
    if (zones.length === 0) return candidates;
    const highest = Math.max(...zones.map(({ load }) => load));
    const busiest = zones.length > 1 && highest >= TRIGGERING_LOAD ? zones.filter(({ load }) => load === highest) : [];
    const avoided = busiest[Math.floor(Math.random() * busiest.length)];
    const good = new Set(zones.filter((zone) => zone !== avoided).map(({ name }) => name));
    return candidates.filter((each) => good.has(zoneOf(each)));
  }

  return {
    choose: <C extends Candidate>(candidates: readonly C[], choice: Choice<C>) =>
      available.choose(spansZones(candidates) ? inGoodZones(candidates) : candidates, choice),
  };
}

/** Lets `rule` choose within the caller's zone for as long as a candidate there is up, and otherwise among all. */
export function preferringZone(rule: Rule, ownZone: () => string | undefined): Rule {
  return {
    patienceMs: rule.patienceMs,
    choose<C extends Candidate>(candidates: readonly C[], choice: Choice<C>) {
      const zone = ownZone()?.toLowerCase();
      const near = zone ? candidates.filter((each) => zoneOf(each) === zone) : undefined;
      return rule.choose(near?.some(({ isUp }) => isUp) ? near : candidates, choice);
    },
  };
}
