import { BUCKET_SECONDS, type Meter, type Tags, type Timing } from './meter.js';

interface Sample {
  readonly metricName?: string;
  readonly labels: Tags;
  readonly value: number;
}

function histogramSamples(name: string, { tags, buckets, count, totalSeconds }: Timing): Sample[] {
  let atOrBelow = 0;
  const bucketSamples = BUCKET_SECONDS.map((upperEnd, index) => ({
    metricName: `${name}_bucket`,
    labels: { ...tags, le: upperEnd === Infinity ? '+Inf' : String(upperEnd) },
    value: (atOrBelow += buckets[index] ?? 0),
  }));
  return [
    ...bucketSamples,
    { metricName: `${name}_count`, labels: tags, value: count },
    { metricName: `${name}_sum`, labels: tags, value: totalSeconds },
  ];
}

function toFamily(meter: Meter): object {
  const suffix = meter.kind === 'counter' ? 'total' : undefined;
  const name = [meter.name.replace(/\W/g, '_'), meter.baseUnit, suffix].filter(Boolean).join('_');
  const values: Sample[] =
    meter.kind === 'timer'
      ? meter.read().flatMap((timing) => histogramSamples(name, timing))
      : meter.read().map(({ tags = {}, value }) => ({ labels: tags, value }));
  return {
    name,
    help: meter.description,
    type: meter.kind === 'timer' ? 'histogram' : meter.kind,
    values,
    aggregator: 'sum',
  };
}

/** Writes the meters in Prometheus' text format. The library is loaded by the first scrape. */
export async function toPrometheus(meters: readonly Meter[]): Promise<{ contentType: string; text: string }> {
  const { AggregatorRegistry } = await import('prom-client');
  const registry = AggregatorRegistry.aggregate([meters.map(toFamily)]);
  return { contentType: registry.contentType, text: await registry.metrics() };
}
