import type { Breakers } from '#libs/breaker';
import type { Outbound } from '#libs/client';
import type { Settings, SettingsView } from '#libs/config';
import type { Clock } from '#libs/core';
import type { Meter } from '../metrics/meter.js';
import type { Endpoint } from './endpoint.js';

const KEPT_SETTINGS_CHANGES = 20;

interface Count {
  total: number;
  failed: number;
}

function winningValues({ sources }: SettingsView): Record<string, unknown> {
  const lowestFirst = sources.toReversed().flatMap(({ properties }) => [...properties]);
  return Object.fromEntries(lowestFirst.map(([key, { value }]) => [key, value]));
}

/** The totals of a meter, split by one of its tags. */
function countsOf(meter: Meter | undefined, tag: string): Record<string, Count> {
  const counts = new Map<string, Count>();
  for (const series of meter?.read() ?? []) {
    const { [tag]: name = '', outcome } = series.tags ?? {};
    const amount = 'count' in series ? series.count : series.value;
    const count = counts.get(name) ?? { total: 0, failed: 0 };
    count.total += amount;
    if (outcome === 'SERVER_ERROR' || outcome === 'ERROR') count.failed += amount;
    counts.set(name, count);
  }
  return Object.fromEntries(counts);
}

/** What the console asks each instance every second, in one cheap call. `?since=` leaves out older changes. */
export function activityEndpoint(
  settings: Settings,
  breakers: Breakers,
  outbound: Outbound,
  meters: readonly Meter[],
  clock: Clock,
): Endpoint {
  const settingsChanges: { epochMs: number; keys: string[] }[] = [];
  const values = settings.derive(winningValues);
  let before = values.current;
  values.onChange((after) => {
    const keys = Object.keys({ ...after, ...before }).filter((key) => before[key] !== after[key]);
    before = after;
    if (keys.length > 0) settingsChanges.push({ epochMs: clock.epochMs(), keys });
    if (settingsChanges.length > KEPT_SETTINGS_CHANGES) settingsChanges.shift();
  });
  const meter = (name: string): Meter | undefined => meters.find((each) => each.name === name);

  return {
    id: 'activity',
    method: 'GET',
    handle: ({ query }) => {
      // A change in this very millisecond waits for the next call, so that none is missed and none comes twice.
      const until = clock.epochMs();
      const since = Number(query.get('since')) || 0;
      const isNew = ({ epochMs }: { epochMs: number }): boolean => epochMs >= since && epochMs < until;
      const calls = Object.entries(outbound.counters()).map(([service, { operations }]): [string, Count] => [
        service,
        { total: operations.success + operations.failure, failed: operations.failure },
      ]);
      return {
        until,
        requests: countsOf(meter('http.server.requests'), '')[''] ?? { total: 0, failed: 0 },
        calls: Object.fromEntries(calls),
        databases: countsOf(meter('db.calls'), 'system'),
        breakerChanges: breakers.stateChanges().filter(isNew),
        settingsChanges: settingsChanges.filter(isNew),
      };
    },
  };
}
