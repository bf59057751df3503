import { setImmediate as nextTurn } from 'node:timers/promises';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { Settings } from '#libs/config';
import { Clock, CodedError, type httpRequest, ManualClock } from '#libs/core';
import { testSettings } from '#libs/nest';
import { eurekaInstance } from '#libs/testing';
import { expect, it, onTestFinished } from 'vitest';
import { manualNode } from '../../test/manual-node.js';
import { leaveBodiesUnread } from '../api/read-body.js';
import { AppModule } from '../app.module.js';
import { Evictor } from '../leases/evictor.js';
import { Registry } from '../leases/registry.js';
import { Cluster } from './cluster.js';

/** The registry's Nest app around the rules that the test holds. It listens on no port. */
async function appAround({ registry, evictor, cluster, clock }: ReturnType<typeof manualNode>) {
  const builder = Test.createTestingModule({ imports: [AppModule] });
  builder.overrideProvider(Settings).useValue(testSettings());
  builder.overrideProvider(Clock).useValue(clock);
  builder.overrideProvider(Registry).useValue(registry);
  builder.overrideProvider(Evictor).useValue(evictor);
  builder.overrideProvider(Cluster).useValue(cluster);
  const app = (await builder.compile()).createNestApplication<NestFastifyApplication>(new FastifyAdapter());
  leaveBodiesUnread(app);
  await app.init();
  await app.getHttpAdapter().getInstance().ready();
  onTestFinished(() => app.close());
  return app;
}

/** Registries named a, b and c on one manual clock, joined by function calls that a test can cut. */
function network(settings: object = {}) {
  const apps = new Map<string, NestFastifyApplication>();
  const cut = new Set<string>();
  const hung = new Set<string>();
  const carried: string[] = [];
  let peersWaiting = 0;

  /** Time stands still while a peer waits for an answer, which takes several turns of the event loop. */
  const clock = new (class extends ManualClock {
    override async advanceAsyncMs(durationMs: number) {
      for (let passedMs = 0; passedMs < durationMs; passedMs += 100) {
        await super.advanceAsyncMs(100);
        do await nextTurn();
        while (peersWaiting > 0);
      }
    }
  })();

  const send: typeof httpRequest = async (address, { method = 'GET', headers, body = '', timeoutMs, cancellation }) => {
    const { host, pathname, search } = new URL(address);
    if (hung.has(host)) {
      await new Promise<void>((resolve) => {
        clock.after(timeoutMs, resolve);
        cancellation?.onCancel(() => resolve());
      });
      throw new CodedError('HTTP_TIMEOUT', 'too slow');
    }
    const app = apps.get(host);
    if (!app || cut.has(host)) throw new Error('connection refused');
    carried.push(String(body));
    // Peers end their paths with a slash, and the test's own calls do not.
    const fromPeer = Number(pathname.endsWith('/'));
    peersWaiting += fromPeer;
    const reply = await app.inject({
      method: method as 'GET',
      url: pathname.replace(/\/$/, '') + search,
      headers: { ...headers, 'accept-encoding': 'identity' },
      body: Buffer.from(body),
    });
    peersWaiting -= fromPeer;
    return { status: reply.statusCode, headers: reply.headers as Record<string, string>, body: reply.rawPayload };
  };

  async function start(name: string) {
    const urls = 'http://a/eureka,http://b/eureka,http://c/eureka';
    const world = manualNode({ 'eureka.client.service-url.defaultZone': urls, ...settings }, clock, send);
    apps.set(name, await appAround(world));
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
  expect(b.cluster.peers.map(({ url }) => url)).toEqual(['http://a/eureka/', 'http://c/eureka/']);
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
  expect(b.cluster.ageMs).toBe(a.cluster.ageMs);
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
  while (a.ids().length === 0) await nextTurn();
  await clock.advanceAsyncMs(1000);
  expect(await first).toBe(204);
  await clock.advanceAsyncMs(3000);
  expect(await a.post('y')).toBe(204);
});

it('bounds what waits for an absent peer', async () => {
  const a = await network({ 'eureka.server.max-elements-in-peer-replication-pool': 3 }).start('a');
  for (const id of 'pqrstuv') await a.post(id);
  expect(a.cluster.peers.map(({ backlog }) => backlog)).toEqual([3, 3]);
});
