import type { StreamEvent } from '#libs/breaker';
import { Histogram } from '#libs/core';

type Fields = Readonly<Record<string, unknown>>;

const HYSTRIX_TYPES = new Set(['HystrixCommand', 'HystrixThreadPool', 'HystrixCollapser']);
/** A dashboard divides counts by this to get a rate. Summed, it would make the rate of N hosts read as that of one. */
const WINDOW_LENGTH = 'propertyValue_metricsRollingStatisticalWindowInMilliseconds';
const HISTOGRAMS = { latencyExecuteHistogram: 'clusterLatencyExecute', latencyTotalHistogram: 'clusterLatencyTotal' };

const isMap = (value: unknown): value is Fields => typeof value === 'object' && value !== null && !Array.isArray(value);

/** The values that the hosts gave for one field. */
class Column {
  sum = 0;
  numbers = 0;
  maps: Fields[] | undefined;
  /** How many hosts gave each value that is neither a number nor a map. Lists and null count as their JSON text. */
  tally: Map<string | boolean, number> | undefined;

  add(value: unknown): void {
    if (typeof value === 'number') {
      this.sum += value;
      this.numbers++;
    } else if (isMap(value)) (this.maps ??= []).push(value);
    else {
      const word = typeof value === 'string' || typeof value === 'boolean' ? value : JSON.stringify(value);
      this.tally ??= new Map();
      this.tally.set(word, (this.tally.get(word) ?? 0) + 1);
    }
  }

  /** If hosts disagree on the kind of a field, numbers go before maps, and maps before the rest. */
  merged(sums: boolean): unknown {
    if (this.numbers > 0) return sums ? this.sum : this.sum / this.numbers;
    if (this.maps) return mergeFields(this.maps, sums);
    const counts = [...(this.tally ?? [])];
    return counts.length === 1 ? counts[0]?.[0] : JSON.stringify(Object.fromEntries(counts));
  }
}

function mergeFields(parts: readonly Fields[], sums: boolean): Record<string, unknown> {
  const columns = new Map<string, Column>();
  for (const part of parts) {
    for (const name in part) {
      let column = columns.get(name);
      if (!column) columns.set(name, (column = new Column()));
      column.add(part[name]);
    }
  }
  return Object.fromEntries(
    [...columns].map(([name, column]) => [name, column.merged(sums && name !== WINDOW_LENGTH)]),
  );
}

/** True percentiles of the whole cluster. A sum or mean of the hosts' percentiles is no percentile of anything. */
function percentilesOf(counts: Fields): Record<string, number> {
  const histogram = new Histogram();
  for (const [value, count] of Object.entries(counts)) {
    if (typeof count === 'number' && count > 0 && Number(value) >= 0) histogram.record(Number(value), count);
  }
  return histogram.percentiles();
}

/** One event for a cluster, from each host's latest. Hystrix's numbers are summed, and those of other types averaged. */
export function mergeEvents(events: readonly StreamEvent[], summedTypes: readonly string[] = []): StreamEvent {
  const { type = '', name = '' } = events[0] ?? {};
  const merged = mergeFields(events, HYSTRIX_TYPES.has(type) || summedTypes.includes(type));
  delete merged['currentTime'];
  if (typeof merged[WINDOW_LENGTH] === 'number') merged[WINDOW_LENGTH] = Math.round(merged[WINDOW_LENGTH]);
  if (type === 'HystrixCommand') {
    for (const [source, target] of Object.entries(HISTOGRAMS)) {
      delete merged[target];
      // Real Hystrix sends no histogram, and percentiles of only some hosts would mislead.
      if (events.every((event) => isMap(event[source]))) merged[target] = percentilesOf(merged[source] as Fields);
    }
  }
  let reportingHosts = 0;
  for (const { reportingHosts: own } of events) reportingHosts += typeof own === 'number' ? own : 1;
  return { ...merged, type, name, reportingHosts };
}

function zeroed(fields: Fields): Record<string, unknown> {
  const zeroOf = (value: unknown): unknown => (typeof value === 'number' ? 0 : isMap(value) ? zeroed(value) : '');
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, zeroOf(value)]));
}

/** What an event becomes when no host reports it any more. The window stays, as dashboards divide by it. */
export function withoutHosts(last: StreamEvent): StreamEvent {
  return { ...zeroed(last), type: last.type, name: last.name, [WINDOW_LENGTH]: last[WINDOW_LENGTH] };
}
