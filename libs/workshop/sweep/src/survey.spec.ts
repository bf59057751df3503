import { expect, it } from 'vitest';
import { client, PAGE, rowsOf, server } from '../test/trials.js';
import { callsIn } from './observe/calls.js';
import { linksIn } from './survey.js';

const call = (from, to, ...below) => client(from, to, { children: [server(to, below)] });
const query = client('stock', undefined, { tags: { 'db.system': 'postgresql' } });
const sampleOf = (journey, ...spans) => ({
  journey,
  entry: 'gateway',
  calls: callsIn(rowsOf(server('gateway', spans))),
});
const waitingFor = (to, ...samples) =>
  linksIn(samples, new Map(), [])
    .find((link) => link.to === to)
    .above.map((link) => `${link.from}:${link.to}`);

it('knows every way to a link, and how many calls each request makes on it', () => {
  const direct = { ...PAGE, name: 'direct' };
  const samples = [
    sampleOf(direct, call('gateway', 'stock', query)),
    sampleOf(PAGE, call('gateway', 'shop', call('shop', 'stock', query, query))),
  ];
  expect(waitingFor('postgres', ...samples)).toEqual(['gateway:shop', 'gateway:stock', 'shop:stock']);
  expect([...linksIn(samples, new Map(), []).at(-1).callsOf]).toEqual([
    [direct, 1],
    [PAGE, 2],
  ]);
});

it('lets nobody wait for what the consumer of a message calls', () => {
  const consumer = server('mailer', [call('mailer', 'stock')], { kind: 'CONSUMER' });
  const producer = client('shop', undefined, {
    kind: 'PRODUCER',
    tags: { 'messaging.system': 'rabbitmq' },
    children: [consumer],
  });
  expect(waitingFor('stock', sampleOf(PAGE, call('gateway', 'shop', producer)))).toEqual([]);
});

it("takes a Spring Cloud Gateway route's timeout, retries and breakers from the trace", () => {
  const tags = { 'route.id': 'shopping', 'route.timeout_ms': '0', 'route.retries': '2', 'route.breakers': 'all,own' };
  const calls = callsIn(rowsOf(server('gateway', [call('gateway', 'shop', call('shop', 'stock'))], { tags })));
  const used = ['all', 'shop', 'own'].map((key) => ({ app: 'gateway', key, group: key }));
  const [route, inner] = linksIn([{ journey: PAGE, entry: 'gateway', calls }], new Map(), used);
  expect(route).toMatchObject({
    cloudRoute: 'shopping',
    ribbon: { readTimeout: 0, maxAutoRetriesNextServer: 2 },
    breakers: [{ key: 'all' }, { key: 'own' }],
  });
  expect(inner.cloudRoute).toBeUndefined();
});
