import { sumOf } from '#libs/core';
import { HttpError } from '../http/replies.js';
import type { Meter, Tags } from '../metrics/meter.js';
import { toPrometheus } from '../metrics/prometheus.js';
import type { Endpoint, EndpointCall } from './endpoint.js';

/** Adds up the series that have all the wanted tags, as Spring's endpoint does. */
function describe(meter: Meter, wanted: Tags): object {
  const fits = ({ tags = {} }: { tags?: Tags }): boolean =>
    Object.entries(wanted).every(([tag, value]) => tags[tag] === value);
  let series: readonly { tags?: Tags }[];
  let statistics: Record<string, number>;
  if (meter.kind === 'timer') {
    const timings = (series = meter.read().filter(fits));
    statistics = {
      COUNT: sumOf(timings, ({ count }) => count),
      TOTAL_TIME: sumOf(timings, ({ totalSeconds }) => totalSeconds),
      MAX: timings.reduce((most, { maxSeconds }) => Math.max(most, maxSeconds), 0),
    };
  } else {
    const readings = (series = meter.read().filter(fits));
    statistics = { [meter.kind === 'gauge' ? 'VALUE' : 'COUNT']: sumOf(readings, ({ value }) => value) };
  }
  const tagNames = new Set(series.flatMap(({ tags = {} }) => Object.keys(tags)).filter((tag) => !(tag in wanted)));
  return {
    name: meter.name,
    description: meter.description,
    baseUnit: meter.baseUnit,
    measurements: Object.entries(statistics).map(([statistic, value]) => ({ statistic, value })),
    availableTags: [...tagNames].map((tag) => ({
      tag,
      values: [...new Set(series.flatMap(({ tags }) => tags?.[tag] ?? []))],
    })),
  };
}

function parseTag(text: string): [string, string] {
  const colon = text.indexOf(':');
  if (colon < 0) throw new HttpError(400, `tag is "${text}", but must have the form name:value`);
  return [text.slice(0, colon), text.slice(colon + 1)];
}

export function metricsEndpoints(meters: readonly Meter[]): Endpoint[] {
  function one({ params, query }: EndpointCall): object {
    const meter = meters.find(({ name }) => name === params['name']);
    if (!meter) throw new HttpError(404, `There is no metric named ${params['name']}`);
    return describe(meter, Object.fromEntries(query.getAll('tag').map(parseTag)));
  }

  async function scrape({ response }: EndpointCall): Promise<void> {
    const { contentType, text } = await toPrometheus(meters);
    response.writeHead(200, { 'content-type': contentType }).end(text);
  }

  return [
    { id: 'metrics', method: 'GET', handle: () => ({ names: meters.map(({ name }) => name).sort() }) },
    { id: 'metrics', method: 'GET', path: '/:name', handle: one },
    { id: 'prometheus', method: 'GET', handle: scrape },
  ];
}
