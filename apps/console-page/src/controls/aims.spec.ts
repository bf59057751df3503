import { expect, it } from 'vitest';
import { aimOf, edgeAim, faultsAlong, faultsAt, placeOf, refusalOf, serviceAim, tcpAim } from './aims.js';

const node = (id: string, kind = 'service', more = {}) => ({ id, label: id.replace(/^\w+:/, ''), kind, ...more });
const target = (service: string, port: number, links: string[], more = {}) => ({
  ...{ service, app: service, address: `127.0.0.1:${port}`, reachable: true, enabled: true, links },
  ...more,
});
const heldAt = (...ports: number[]) => ports.map((port) => ({ address: `127.0.0.1:${port}`, state: 'active' }));

const snapshotWith = (...faults: object[]): any => ({
  map: {
    nodes: [
      ...['shop', 'fares', 'java'].map((id) => node(id)),
      node('db:mysql', 'database'),
      node('topic:booked', 'topic', { broker: 'Kafka' }),
    ],
  },
  faults: {
    faults,
    targets: [
      target('shop', 1, ['postgres', 'rabbitmq']),
      target('fares', 2, ['postgres'], { linkProblems: { mongo: 'its URL names several hosts' } }),
      target('fares', 3, ['postgres']),
      target('java', 4, [], { enabled: false, reason: 'It has no faults endpoint' }),
    ],
  },
});

it.each([
  ['one caller of a service', { service: 'fares', from: 'shop' }, 'shop → fares', ['shop>fares']],
  ['a service', { service: 'fares' }, 'fares', ['fares']],
  ['one link', { link: 'postgres', from: 'shop' }, 'shop → PostgreSQL', ['shop>db']],
  [
    'a link in all apps',
    { link: 'postgres', instances: heldAt(1, 2) },
    'every app → PostgreSQL',
    ['shop>db', 'fares>db', 'db'],
  ],
  ['a link in one instance', { link: 'postgres', instance: '127.0.0.1:3' }, 'fares :3 → PostgreSQL', ['fares>db']],
  [
    "a link in one instance, from that instance's own file",
    { link: 'postgres', instance: '3', instances: heldAt(3) },
    'fares :3 → PostgreSQL',
    ['fares>db'],
  ],
])('names and marks a fault on %s', (_, keys, name, marks) => {
  const fault: any = { service: 'postgres', instances: heldAt(3), ...keys };
  const snapshot = snapshotWith(fault);
  const along = (from: string, to: string, link?: string) =>
    faultsAlong(snapshot, edgeAim(snapshot, { from, to, link }));
  const places = {
    'shop>fares': along('shop', 'fares'),
    'java>fares': along('java', 'fares'),
    'shop>db': along('shop', 'db:postgresql', 'postgres'),
    'fares>db': along('fares', 'db:postgresql', 'postgres'),
    shop: faultsAt(snapshot, serviceAim(snapshot, 'shop')),
    fares: faultsAt(snapshot, serviceAim(snapshot, 'fares')),
    db: faultsAt(snapshot, tcpAim(snapshot, 'postgres')),
  };
  expect(placeOf(snapshot, aimOf(snapshot, fault))).toBe(name);
  expect(Object.keys(places).filter((place) => places[place].length > 0)).toEqual(marks);
});

it("takes a consumer's edge for the consumer's link to the broker", () => {
  const aim = edgeAim(snapshotWith(), { from: 'topic:booked', to: 'shop', link: 'rabbitmq' });
  expect(aim).toEqual({ text: 'shop → RabbitMQ', service: 'rabbitmq', from: 'shop', isTcp: true });
});

it.each([
  [{ from: 'shop', to: 'fares' }, undefined],
  [{ from: 'shop', to: 'db:mysql' }, 'shop does not reach mysql through a link that the sandbox can break.'],
  [{ from: 'topic:booked', to: 'shop' }, 'shop does not reach Kafka through a link that the sandbox can break.'],
  [{ from: 'shop', to: 'java' }, 'java takes no faults. It has no faults endpoint'],
  [{ from: 'java', to: 'shop' }, 'The requests of java cannot be told from others. It has no faults endpoint'],
  [
    { from: 'fares', to: 'db:mongodb', link: 'mongo' },
    'fares has no link to MongoDB that can be broken: its URL names several hosts.',
  ],
])('says whether the edge %j takes a fault', (edge, refusal) => {
  expect(refusalOf(snapshotWith(), edgeAim(snapshotWith(), edge))).toBe(refusal);
});

it('does not turn to another instance when the chosen one has gone', () => {
  const aim = { ...tcpAim(snapshotWith(), 'postgres', 'fares'), instance: '127.0.0.1:9' };
  expect(refusalOf(snapshotWith(), aim)).toBe('fares :9 is not running.');
});
