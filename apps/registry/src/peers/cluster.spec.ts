import { Readable } from 'node:stream';
import { CodedError, type httpRequest, ManualClock } from '#libs/core';
import { eurekaInstance } from '#libs/testing';
import { expect, it } from 'vitest';
import { manualNode } from '../../test/manual-node.js';
import type { Reply } from '../api/exchange.js';
import { readRoutes } from '../api/read-routes.js';
import { type Match, RouteTable } from '../api/route-table.js';
import { writeRoutes } from '../api/write-routes.js';

/** Registries named a, b and c on one manual clock, joined by function calls that a test can cut. */
function network(settings: object = {}) {
  const clock = new ManualClock();
  const tables = new Map<string, RouteTable>();
  const cut = new Set<string>();
  const hung = new Set<string>();
  const carried: string[] = [];

  const send: typeof httpRequest = async (address, { method = 'GET', headers, body = '', timeoutMs }) => {
    const { host, pathname, searchParams } = new URL(address);
    if (hung.has(host)) {
      await new Promise<void>((resolve) => clock.after(timeoutMs, resolve));
      throw new CodedError('HTTP_TIMEOUT', 'too slow');
    }
    const match = tables.get(host)?.find(method, pathname) as Match | undefined;
    if (!match || cut.has(host)) throw new Error('connection refused');
    carried.push(String(body));
    const reply: Reply = await match.route.handle({
      ...match,
      query: Object.fromEntries(searchParams),
      headers: { ...headers, 'accept-encoding': 'identity' },
      body: Readable.from([Buffer.from(body)]),
      onHangUp() {},
    });
    return { status: reply.status, headers: { ...reply.headers }, body: Buffer.from(reply.body ?? '') };
  };

  async function start(name: string) {
    const urls = 'http://a/eureka,http://b/eureka,http://c/eureka';
    const world = manualNode({ 'eureka.client.service-url.defaultZone': urls, ...settings }, clock, send);
    await world.node.start();
    tables.set(name, new RouteTable([...writeRoutes(world.node), ...readRoutes(world.node)]));
    await clock.advanceAsyncMs(200);
    const call = async (method: string, path: string, body?: object) => {
      const headers = { 'content-type': 'application/json' };
      const options = { method, headers, body: JSON.stringify(body), timeoutMs: 1 };
      return (await send(`http://${name}/eureka/${path}`, options)).status;
    };
    const post = (id: string, fields?: object) =>
      call('POST', 'apps/FARES', { instance: eurekaInstance('FARES', id, { leaseInfo: {}, ...fields }) });
    return { ...world, call, post, infoOf: (id: string) => world.registry.find('FARES', id)?.info };
  }
  return { clock, cut, hung, carried, start };
}

async function three() {
  const net = network();
  return { ...net, a: await net.start('a'), b: await net.start('b'), c: await net.start('c') };
}

it('finds out which service URL is its own', async () => {
  const { b } = await three();
  expect(b.node.cluster.peers.map(({ url }) => url)).toEqual(['http://a/eureka/', 'http://c/eureka/']);
});

it('has each change at every peer by the time the client is answered, and never forwards one', async () => {
  const { a, b, c, carried, clock } = await three();
  await a.post('x');
  expect([b.ids(), c.ids()]).toEqual([['x'], ['x']]);
  await b.call('PUT', 'apps/FARES/x/status?value=OUT_OF_SERVICE');
  expect(c.infoOf('x')?.status).toBe('OUT_OF_SERVICE');
  await c.call('DELETE', 'apps/FARES/x/status?value=UP');
  expect(a.infoOf('x')).toMatchObject({ status: 'UP', overriddenStatus: 'UNKNOWN' });
  await c.call('DELETE', 'apps/FARES/x');
  expect([a.ids(), b.ids()]).toEqual([[], []]);
  await clock.advanceAsyncMs(10_000);
  expect(carried.filter((body) => body.includes('"Register"'))).toHaveLength(2);
});

it('keeps a lease alive everywhere by heartbeats to one', async () => {
  const { a, c, clock } = await three();
  await a.post('beating');
  await a.post('silent');
  await clock.advanceAsyncMs(60_000);
  await a.call('PUT', 'apps/FARES/beating');
  await clock.advanceAsyncMs(60_000);
  expect(c.ids()).toEqual(['beating']);
});

it('copies its peers at start, overrides and age too', async () => {
  const { start, clock } = network();
  const a = await start('a');
  await a.post('x');
  await a.call('PUT', 'apps/FARES/x/status?value=OUT_OF_SERVICE');
  await clock.advanceAsyncMs(40_000);
  const b = await start('b');
  expect(b.infoOf('x')?.overriddenStatus).toBe('OUT_OF_SERVICE');
  expect(b.node.cluster.ageMs).toBe(a.node.cluster.ageMs);
});

it('refuses reads, if told to, until a peer could be copied', async () => {
  const { start, cut, clock } = network({ 'eureka.server.wait-time-in-ms-when-sync-empty': 60_000 });
  const a = await start('a');
  await a.post('x');
  await clock.advanceAsyncMs(60_000);
  cut.add('a');
  const b = await start('b');
  expect(await b.call('GET', 'apps')).toBe(403);
  cut.clear();
  await clock.advanceAsyncMs(1000);
  expect([await b.call('GET', 'apps'), b.ids()]).toEqual([200, ['x']]);
});

it('delivers what a peer missed in a short absence, without undoing what came later', async () => {
  const { a, b, c, cut, clock } = await three();
  await a.post('leaves');
  await a.post('returns');
  cut.add('c');
  await a.post('arrives');
  await a.post('passes');
  await a.call('DELETE', 'apps/FARES/leaves');
  await a.call('DELETE', 'apps/FARES/returns');
  await b.call('DELETE', 'apps/FARES/passes');
  await b.post('returns');
  cut.clear();
  await clock.advanceAsyncMs(1000);
  expect(c.ids().sort()).toEqual(['arrives', 'returns']);
});

it('mends a longer absence by heartbeats, in both directions', async () => {
  const { a, c, cut, clock } = await three();
  await a.post('changed', { metadata: { v: 'old' } });
  cut.add('c');
  await a.post('missed');
  c.register('changed', { metadata: { v: 'new' }, lastDirtyTimestamp: 2000 });
  await clock.advanceAsyncMs(40_000);
  cut.clear();
  await clock.advanceAsyncMs(2000);
  expect(c.ids()).toEqual(['changed']);
  await a.call('PUT', 'apps/FARES/missed');
  await a.call('PUT', 'apps/FARES/changed');
  await clock.advanceAsyncMs(1000);
  expect([c.ids(), a.infoOf('changed')?.metadata]).toEqual([['changed', 'missed'], { v: 'new' }]);
});

it('makes a client wait a second at most for a peer that hangs, and not at all once that is known', async () => {
  const { a, hung, clock } = await three();
  hung.add('c');
  const first = a.post('x');
  await clock.advanceAsyncMs(1000);
  expect(await first).toBe(204);
  await clock.advanceAsyncMs(3000);
  expect(await a.post('y')).toBe(204);
});

it('bounds what waits for an absent peer', async () => {
  const a = await network({ 'eureka.server.max-elements-in-peer-replication-pool': 3 }).start('a');
  for (const id of 'pqrstuv') await a.post(id);
  expect(a.node.cluster.peers.map(({ backlog }) => backlog)).toEqual([3, 3]);
});
