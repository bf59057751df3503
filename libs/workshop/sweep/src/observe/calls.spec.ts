import { expect, it } from 'vitest';
import { client, rowsOf, server } from '../../test/trials.js';
import { callsIn, isWhole } from './calls.js';

const namesOf = (rows) => callsIn(rows).map((call) => [...call.above, call].map(({ to }) => to).join(' > '));
const store = (tags, kind = 'CLIENT') => client('shop', undefined, { kind, tags });

it('names databases and brokers as faults do, with the calls that led to them', () => {
  const stores = [
    store({ 'db.system': 'postgresql' }),
    store({ 'db.system.name': 'MongoDB' }),
    store({ 'db.system': 'sqlite' }),
    store({ 'messaging.system': 'rabbitmq' }, 'PRODUCER'),
  ];
  const rows = rowsOf(server('gateway', [client('gateway', 'shop', { children: [server('shop', stores)] })]));
  expect(namesOf(rows)).toEqual(['shop', 'shop > postgres', 'shop > mongo', 'shop > sqlite', 'shop > rabbitmq']);
});

it("counts a call once that a program's SDK and its sidecar have both recorded", () => {
  const attempts = [client('shop', 'stock'), client('shop', 'stock', { retry: 1 })];
  const bySdk = client('shop', undefined, { tags: { 'server.address': '127.0.0.1' }, children: attempts });
  const outside = client('shop', undefined, { tags: { 'server.address': 'maps.example' } });
  expect(namesOf(rowsOf(server('shop', [bySdk, outside])))).toEqual(['stock', 'stock', 'maps.example']);
});

it('knows a trace of which an app has yet to send its part', () => {
  const call = (more) => rowsOf(server('gateway', [client('gateway', 'shop', more)]));
  expect(isWhole(call({ children: [server('shop')] }), 1)).toBe(true);
  expect(isWhole(call({ error: 'refused' }), 1)).toBe(true);
  expect(isWhole(call({}), 1)).toBe(false);
  expect(isWhole(call({ children: [server('shop')] }), 2)).toBe(false);
  expect(isWhole(rowsOf(server('gateway'), server('stock')), 1)).toBe(false);
  expect(isWhole(rowsOf(server('shop', [], { lacksParent: true })), 1)).toBe(false);
  expect(isWhole(rowsOf(server('gateway', [], { lacksParent: true })), 1)).toBe(true);
  expect(isWhole([], 1)).toBe(false);
});
