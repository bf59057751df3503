import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Histogram } from '#libs/core';
import { mergeEvents } from './merge.js';
import { readEvent } from './read-event.js';

const of = (type: string, ...parts: object[]) => parts.map((fields) => ({ type, name: 'x', ...fields }));
const WINDOW = 'propertyValue_metricsRollingStatisticalWindowInMilliseconds';

it("sums Hystrix's numbers, except the window, so that the rate is the sum of the rates", () => {
  const host = { requestCount: 50, errorPercentage: 10, latencyExecute: { 50: 4 }, [WINDOW]: 10_000, currentTime: 1 };
  expect(mergeEvents(of('HystrixCommand', host, { ...host, reportingHosts: 2 }))).toEqual({
    type: 'HystrixCommand',
    name: 'x',
    requestCount: 100,
    errorPercentage: 20,
    latencyExecute: { 50: 8 },
    [WINDOW]: 10_000,
    reportingHosts: 3,
  });
});

it('averages other types over the hosts that have the field, unless set to sum', () => {
  const events = of('weather', { temp: 74, wind: { speed: 1 }, rain: 0.5 }, { temp: 76, wind: { speed: 2 } });
  expect(mergeEvents(events)).toMatchObject({ temp: 75, wind: { speed: 1.5 }, rain: 0.5, reportingHosts: 2 });
  expect(mergeEvents(events, ['weather'])).toMatchObject({ temp: 150, wind: { speed: 3 } });
});

it('gives a value on which all agree, and otherwise a tally', () => {
  const same = { open: false, list: [1], none: null };
  const events = of(
    'HystrixCommand',
    { ...same, a: 'THREAD', b: true },
    { ...same, a: 'THREAD', b: false },
    { ...same, a: 'SEMAPHORE', b: false },
  );
  expect(mergeEvents(events)).toMatchObject({
    open: false,
    list: '[1]',
    none: 'null',
    a: '{"THREAD":2,"SEMAPHORE":1}',
    b: '{"true":1,"false":2}',
  });
});

it('takes percentiles from the merged histograms, and gives none if a host has no histogram', () => {
  const host = (latencyMs: number, calls: number) => {
    const histogram = new Histogram();
    histogram.record(latencyMs, calls);
    return { latencyExecute: histogram.percentiles(), latencyExecuteHistogram: histogram.toJSON() };
  };
  const events = of('HystrixCommand', host(10, 98), host(1024, 2));
  expect(mergeEvents(events)).toMatchObject({
    latencyExecute: { 50: 1034 },
    clusterLatencyExecute: { 50: 10, 95: 10, 99: 1024 },
  });
  expect(mergeEvents([...events, ...of('HystrixCommand', {})])).not.toHaveProperty('clusterLatencyExecute');
});

it('merges whatever JSON it lets in', () => {
  const key = fc.constantFrom('a', '__proto__', 'constructor', 'reportingHosts', 'latencyExecuteHistogram', WINDOW);
  const fields = fc.dictionary(key, fc.jsonValue({ maxDepth: 3 }));
  fc.assert(
    fc.property(fc.constantFrom('HystrixCommand', 'other'), fc.array(fields, { minLength: 1 }), (type, parts) => {
      const events = of(type, ...parts).map((event) => readEvent(JSON.stringify(event)));
      const merged = mergeEvents(events.filter((event) => typeof event !== 'string'));
      expect(merged).toMatchObject({ type, name: 'x', reportingHosts: expect.any(Number) });
      expect(Object.getPrototypeOf(merged)).toBe(Object.prototype);
    }),
  );
});

it.each([
  ['{', 'not JSON'],
  ['null', 'no type or no name'],
  ['{"type":"a"}', 'no type or no name'],
  [`{"type":"a","name":"b","c":${'['.repeat(9000)}${']'.repeat(9000)}}`, 'nests deeper'],
  [`"${'x'.repeat(70_000)}"`, 'longer than'],
])('refuses what is no event: %#', (data, reason) => {
  expect(readEvent(data)).toContain(reason);
});
