import { expect, it } from 'vitest';
import { span, START_US } from '../test/spans.js';
import { parseTraceQuery } from './parameters.js';
import { search } from './search.js';

const NOW_MS = START_US / 1000 + 5000;
const traces = [
  [
    span('1', { local: 'edge', name: 'get', duration: 900, tags: { url: '/x?a=b' } }),
    span('2', { parentId: '1', local: 'shop', remote: 'db', name: 'select', duration: 100, tags: { error: '' } }),
  ],
  [
    span('1', {
      traceId: 'b',
      timestamp: START_US + 2e6,
      local: 'edge',
      annotations: [{ timestamp: 1, value: 'retry' }],
    }),
  ],
  [span('1', { traceId: 'c', timestamp: undefined, local: 'edge' })],
];

it.each([
  [{}, 'ba'],
  [{ serviceName: 'all' }, ''],
  [{ remoteServiceName: 'all' }, ''],
  [{ limit: '1' }, 'b'],
  [{ serviceName: 'SHOP' }, 'a'],
  [{ serviceName: '', spanName: 'all' }, 'ba'],
  [{ remoteServiceName: 'db', spanName: 'get' }, 'a'],
  [{ serviceName: 'edge', remoteServiceName: 'db' }, ''],
  [{ annotationQuery: 'error and url=/x?a=b' }, 'a'],
  [{ annotationQuery: 'url=/y' }, ''],
  [{ annotationQuery: 'retry' }, 'b'],
  [{ annotationQuery: 'constructor' }, ''],
  [{ minDuration: '900' }, 'a'],
  [{ minDuration: '101', maxDuration: '899' }, ''],
  [{ minDuration: '100', maxDuration: '100' }, 'a'],
  [{ lookback: '3000' }, 'b'],
  [{ endTs: String(START_US / 1000) }, 'a'],
])('finds for %j the traces "%s"', (query, expected) => {
  const found = search(traces, parseTraceQuery(query, NOW_MS));
  expect(found.map((trace) => trace[0]?.traceId.at(-1)).join('')).toBe(expected);
});

it.each([
  [{ limit: '0' }, 'limit is "0"'],
  [{ lookback: 'day' }, 'lookback is "day"'],
  [{ maxDuration: '5' }, 'maxDuration needs minDuration'],
  [{ minDuration: '6', maxDuration: '5' }, 'must be at least minDuration'],
])('refuses %j', (query, message) => {
  expect(() => parseTraceQuery(query, NOW_MS)).toThrow(message);
});
