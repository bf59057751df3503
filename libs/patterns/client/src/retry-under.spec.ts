import { expect, it } from 'vitest';
import { z } from 'zod';
import { ManualClock } from '#libs/core';
import { eventually } from '#libs/testing';
import { hangUp, json, rig } from '../test/rig.js';
import { declareClient, endpoint } from './index.js';

const Fares = declareClient({
  name: 'Fares',
  service: 'fares',
  methods: {
    find: endpoint({ method: 'GET', path: '/', reply: z.int() }),
    book: endpoint({ method: 'POST', path: '/' }),
    quote: endpoint({ method: 'POST', path: '/', idempotent: true }),
  },
});
const RETRY = 'resilience4j.retry.instances.fares';

async function retrying(handlers: Parameters<typeof rig>[0], values = {}, clock?: ManualClock) {
  const staysUp = { 'niws.loadbalancer.fares.connectionFailureCountThreshold': 100 };
  const parts = await rig(handlers, { ...staysUp, [`${RETRY}.waitDuration`]: 1, ...values }, { clock });
  const attemptsOf = (call: Promise<unknown>) => call.catch(() => {}).then(() => parts.received.splice(0).length);
  return { ...parts, attemptsOf, fares: parts.outbound.client(Fares) };
}

it('tries a failed call again, on each instance in turn', async () => {
  const { fares, received } = await retrying([json(0, 500), json(0, 429), hangUp], { [`${RETRY}.maxAttempts`]: 4 });
  await expect(fares.find()).rejects.toMatchObject({ code: 'COMMAND_EXCEPTION' });
  expect([received.length, new Set(received.map(({ server }) => server)).size]).toEqual([4, 3]);
});

it('repeats no call that is not idempotent, unless it or the settings opt in', async () => {
  for (const handler of [json(0, 503), hangUp]) {
    const { fares, attemptsOf, settings, outbound } = await retrying([handler]);
    const post = () => outbound.fetch('http://fares/', { method: 'POST' }).then((reply) => reply.text());
    expect([await attemptsOf(fares.book()), await attemptsOf(post())]).toEqual([1, 1]);
    // A kept-alive connection that closes earns one more.
    expect(await attemptsOf(fares.quote())).toBeGreaterThanOrEqual(3);
    await settings.set('fares.ribbon.OkToRetryOnAllOperations', 'true');
    expect(await attemptsOf(fares.book())).toBeGreaterThanOrEqual(3);
  }
});

it('does not repeat a bad request', async () => {
  const { fares, attemptsOf } = await retrying([json(0, 404)]);
  expect(await attemptsOf(fares.find())).toBe(1);
});

it("gives fetch the last attempt's reply", async () => {
  const { outbound, received } = await retrying([json('busy', 503)]);
  const reply = await outbound.fetch('http://fares/');
  expect([reply.status, await reply.json(), received.length]).toEqual([503, 'busy', 3]);
});

it('makes no attempt after the timeout has ended a pause, and says so in its rules', async () => {
  const clock = new ManualClock();
  const values = { [`${RETRY}.waitDuration`]: '10s', 'resilience4j.timelimiter.instances.fares.timeoutDuration': '1s' };
  const { fares, received, breakers, outbound } = await retrying([json(0, 500)], values, clock);
  const outcome = fares.find().catch(({ code }) => code);
  await eventually(() => expect(outbound.counters()['fares']).toMatchObject({ retries: { allowed: 1 } }));
  await clock.advanceAsyncMs(20_000);
  expect([await outcome, received.length]).toEqual(['TIMEOUT', 1]);
  expect(outbound.counters()['fares']).toMatchObject({ operations: { failover: 0, failure: 1 } });

  const caveatOf = (method: string) =>
    breakers
      .command(`Fares#${method}()`)
      .rules()
      .find(({ id }) => id === 'maxAttempts')?.caveat;
  expect([caveatOf('find'), caveatOf('book')]).toEqual([
    expect.stringContaining('leaves time for 1 attempt at most'),
    expect.stringContaining('not idempotent'),
  ]);
});
