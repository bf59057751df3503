import { Settings } from '#libs/config';
import { type httpRequest, ManualClock, silentLogger } from '#libs/core';
import { eurekaInstance } from '#libs/testing';
import { describe, expect, it, vi } from 'vitest';
import { EurekaClient } from './eureka-client.js';

type Answer = { status: number; body?: unknown; headers?: Record<string, string> } | 'refused' | 'hangs';

const wire = vi.hoisted(() => ({ send: undefined as unknown as typeof httpRequest }));
vi.mock('#libs/core', async (original) => ({
  ...(await original<object>()),
  httpRequest: (...call: Parameters<typeof httpRequest>) => wire.send(...call),
}));

const listing = (hashcode: string, ...instance: object[]): Answer => ({
  status: 200,
  body: { applications: { apps__hashcode: hashcode, application: [{ name: 'FARES', instance }] } },
});
const fare = (id: string, fields?: object) => eurekaInstance('FARES', id, { leaseInfo: {}, ...fields });

/** A client on a manual clock. `answers` is keyed like `GET a/apps/`, and any other call is refused. */
function setUp(values: object = {}) {
  const clock = new ManualClock();
  const answers: Record<string, Answer> = {};
  const calls: string[] = [];
  const warnings: string[] = [];
  wire.send = async (url, { method, cancellation }) => {
    const { host, pathname } = new URL(url);
    const call = `${method} ${host}${pathname.replace(/\/127.*/, '/id')}`;
    calls.push(call);
    const answer = answers[call] ?? 'refused';
    if (answer === 'refused') throw Object.assign(new Error('refused'), { code: 'ECONNREFUSED' });
    if (answer === 'hangs') return new Promise((_, reject) => cancellation?.onCancel(reject));
    return {
      status: answer.status,
      headers: answer.headers ?? {},
      body: Buffer.from(JSON.stringify(answer.body ?? '')),
    };
  };
  const settings = Settings.of({ 'eureka.client.service-url.defaultZone': 'http://u:secret@a', ...values });
  const log = { ...silentLogger, warn: (message: string) => warnings.push(message) };
  const client = new EurekaClient({ name: 'me', settings, log, clock });
  const register = () =>
    client.register({ port: 1, address: '127.0.0.1', actuatorPath: '', health: async () => ({ status: 'UP' }) });
  const during = async (durationMs: number) => {
    await clock.advanceAsyncMs(durationMs);
    return calls.splice(0);
  };
  const ids = () => client.instances('fares').map(({ id }) => id);
  return { client, clock, answers, warnings, register, during, ids };
}

it('is empty and silent when switched off', async () => {
  const { client, register, during } = setUp({ 'eureka.client.enabled': false });
  client.start();
  register();
  await client.stop();
  expect([await during(60_000), client.services()]).toEqual([[], []]);
});

describe('following a registry that does not push', () => {
  async function following(values?: object) {
    const world = setUp(values);
    world.answers['GET a/apps/'] = listing('UP_1_', fare('x'));
    world.client.start();
    await world.during(0);
    return world;
  }

  it('asks often at first, and seldom once the registry has stayed away', async () => {
    const { client, during } = setUp();
    client.start();
    expect(await during(2000)).toHaveLength(21);
    await during(600_000);
    expect(await during(60_000)).toHaveLength(12);
  });

  it.each([
    ['every call', { 'GET a/apps/': { status: 500 } }],
    [
      'its watch alone',
      {
        'GET a/apps/': { ...(listing('') as any), headers: { 'x-tarmac-cursor': 'n:0' } },
        'GET a/watch': { status: 500 },
      },
    ],
  ])('backs off at once from a registry that fails %s', async (_, failing) => {
    const { client, answers, during } = setUp();
    Object.assign(answers, failing);
    client.start();
    expect((await during(10_000)).length).toBeLessThanOrEqual(10);
    expect((await during(60_000)).length).toBeLessThanOrEqual(24);
  });

  it('applies deltas, and fetches everything when the hashcode disagrees', async () => {
    const { answers, during, ids } = await following();
    answers['GET a/apps/delta'] = listing('UP_1_', fare('x', { actionType: 'DELETED' }), fare('y'));
    expect([await during(30_000), ids()]).toEqual([['GET a/apps/delta'], ['y']]);
    answers['GET a/apps/delta'] = listing('UP_2_');
    answers['GET a/apps/'] = listing('UP_2_', fare('y'), fare('z'));
    expect([await during(30_000), ids()]).toEqual([
      ['GET a/apps/delta', 'GET a/apps/'],
      ['y', 'z'],
    ]);
  });

  it('believes a full fetch when the registry refuses deltas', async () => {
    const { answers, during, ids } = await following();
    answers['GET a/apps/delta'] = { status: 403 };
    answers['GET a/apps/'] = listing('');
    await during(30_000);
    expect(ids()).toEqual([]);
  });

  it("without deltas, tells an instance that left Tarmac's young registry from one that a restart lost", async () => {
    const { client, answers, during, ids } = setUp({
      'eureka.client': { 'disable-delta': true, 'push.enabled': false },
    });
    const from = (node: string, ...instances: object[]) => {
      const headers = { 'x-tarmac-cursor': `${node}:0`, 'x-tarmac-registry-age': '1000' };
      answers['GET a/apps/'] = { ...(listing('', ...instances) as any), headers };
    };
    from('first', fare('x'), fare('y'));
    client.start();
    await during(0);
    from('first', fare('y'));
    await during(30_000);
    expect(ids()).toEqual(['y']);
    from('second');
    await during(60_000);
    expect(ids()).toEqual(['y']);
  });

  it('rides out a restart between two polls', async () => {
    const { answers, during, ids } = await following();
    answers['GET a/apps/delta'] = answers['GET a/apps/'] = listing('');
    await during(30_000 + 89_000);
    expect(ids()).toEqual(['x']);
    await during(1000);
    expect(ids()).toEqual([]);
  });

  it('keeps its cache through an outage, and says so once, without the password', async () => {
    const { client, answers, during, ids, warnings } = await following();
    delete answers['GET a/apps/'];
    await during(600_000);
    expect([ids(), (await client.health()).status]).toEqual([['x'], 'UNKNOWN']);
    expect(warnings).toEqual([expect.stringContaining('No registry answers: http://u:******@a/')]);
  });

  it('drops its cache in an outage when told to, and has it back afterwards', async () => {
    const { answers, during, ids } = await following({ 'eureka.client.keep-copy-in-outage': false });
    const before = answers['GET a/apps/']!;
    delete answers['GET a/apps/'];
    await during(60_000);
    expect(ids()).toEqual([]);
    answers['GET a/apps/'] = before;
    await during(10_000);
    expect(ids()).toEqual(['x']);
  });

  it('survives an answer that is no registry, and a record that is no instance', async () => {
    const { answers, during, ids, warnings } = await following({ 'eureka.client.disable-delta': true });
    answers['GET a/apps/'] = { status: 200, body: '<html>' };
    await during(40_000);
    answers['GET a/apps/'] = listing('UP_3_', fare('x'), fare('y'), fare('z', { hostName: null }));
    await during(5000);
    expect(ids()).toEqual(['x', 'y']);
    expect(warnings).toEqual([expect.stringContaining('<html>'), expect.stringContaining('Missing hostname')]);
  });

  it('polls a registry that offers push but has no room', async () => {
    const { client, answers, during } = setUp();
    answers['GET a/apps/'] = { ...(listing('') as any), headers: { 'x-tarmac-cursor': 'n:0' } };
    answers['GET a/watch'] = { status: 429 };
    client.start();
    expect(await during(29_000)).toEqual(['GET a/apps/', 'GET a/watch', 'GET a/apps/']);
  });
});

describe('the lease', () => {
  const serving = (host: string): Record<string, Answer> => ({
    [`POST ${host}/apps/ME`]: { status: 204 },
    [`PUT ${host}/apps/ME/id`]: { status: 200 },
    [`DELETE ${host}/apps/ME/id`]: { status: 200 },
  });

  it('is renewed, taken again when the registry has lost it, and given back', async () => {
    const { client, clock, answers, register, during } = setUp();
    Object.assign(answers, serving('a'));
    register();
    expect(await during(30_000)).toEqual(['POST a/apps/ME', 'PUT a/apps/ME/id']);
    answers['PUT a/apps/ME/id'] = { status: 404 };
    expect(await during(30_000)).toEqual(['PUT a/apps/ME/id', 'POST a/apps/ME']);
    await client.stop();
    expect([await during(0), clock.pendingTimers]).toEqual([['DELETE a/apps/ME/id'], 0]);
  });

  it('moves to the next registry, stays there, and goes home after five minutes', async () => {
    const { answers, register, during } = setUp({ 'eureka.client.service-url.defaultZone': 'http://a,http://b' });
    Object.assign(answers, serving('b'), { 'POST a/apps/ME': { status: 503 } });
    register();
    expect(await during(0)).toEqual(['POST a/apps/ME', 'POST b/apps/ME']);
    Object.assign(answers, serving('a'));
    expect(new Set(await during(299_000))).toEqual(new Set(['PUT b/apps/ME/id']));
    expect(await during(1000)).toEqual(['PUT a/apps/ME/id']);
  });

  it('does not hold up a stop for more than 3 seconds', async () => {
    const { client, answers, register, during } = setUp();
    Object.assign(answers, serving('a'), { 'DELETE a/apps/ME/id': 'hangs' });
    register();
    await during(0);
    const stopping = client.stop();
    expect(await during(3000)).toEqual(['DELETE a/apps/ME/id']);
    await stopping;
  });
});
