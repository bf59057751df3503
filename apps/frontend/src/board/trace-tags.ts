import type { Board } from './flight-board.js';

/** What the page's span says about it, so that a trace shows which fallbacks were used and why. */
export function traceTags({ flights, notices }: Board): Map<string, string | number> {
  const fares = flights.map(({ fare }) => fare);
  const tags = new Map<string, string | number>();
  for (const state of ['live', 'stale', 'unavailable', 'none']) {
    tags.set(`fares.${state}`, fares.filter((fare) => fare.state === state).length);
  }
  const agesMs = fares.flatMap((fare) => (fare.state === 'stale' ? fare.ageMs : []));
  if (agesMs.length > 0) tags.set('fares.oldest_ms', Math.max(...agesMs));
  for (const { service, cause } of notices) tags.set(`fallback.${service}`, cause);
  return tags;
}
