// The short form of `npm run bench -- faults`. It needs redis-server on the PATH.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '#libs/testing';
import { Drill, type DrillOptions } from '../../bench/stress/drill.js';
import { coldStart, rollingRestart, shuffler } from '../../bench/stress/plan.js';
import { getJson, Rig, type Target, tellConsole } from '../../bench/stress/rig.js';
import { Traffic } from '../../bench/stress/traffic.js';

/** Here a request has hung when it would never end. The long form holds requests to the gateway's own timeouts. */
const HUNG_MS = 60_000;
const OPTIONS: DrillOptions = {
  freezeMs: 0,
  // Longer than a lease.
  sleepMs: 13_000,
  staggerMs: 300,
  timeoutsMs: { page: HUNG_MS, flight: HUNG_MS, fare: HUNG_MS },
  healLimitMs: 150_000,
};
const TIMETABLE_COMMAND = 'DirectFlightConnectionServiceClient#getDirectFlightConnections()';
const STEP = { timeout: 400_000 };

/** Breakers and balancers forgive sooner than shipped, which is most of the time that healing takes. */
const FORGIVING = {
  'hystrix.command.default.circuitBreaker.sleepWindowInMilliseconds': 500,
  'niws.loadbalancer.default.circuitTripTimeoutFactorSeconds': 1,
  'niws.loadbalancer.default.circuitTripMaxTimeoutSeconds': 1,
  'tarmac.database-timeout': '30s',
};

let rig: Rig;
let traffic: Traffic;
let drill: Drill;
let targets: Target[];
const shuffle = shuffler(Number(process.env['SEED'] ?? 1));
const one = (app: string) => shuffle(targets).find((target) => target.app === app)!;

beforeAll(async () => {
  rig = await Rig.start(FORGIVING);
  const rates = { pagesPerSecond: 3, writesPerSecond: 3, patienceMs: HUNG_MS + 1000 };
  traffic = new Traffic(rig.sandbox.url('gateway'), rates);
  drill = new Drill(rig, traffic, OPTIONS);
  targets = await rig.processes();
  await drill.untilHealed();
}, STEP.timeout);
afterAll(async () => {
  await traffic?.stop();
  await rig?.remove();
});

it.each([
  ['freeze', 'postgres'],
  ['kill', 'postgres'],
  ['freeze', 'redis'],
  ['kill', 'redis'],
  ['freeze', 'cost-service'],
  ['kill', 'connection-service'],
  ['full disk', 'connection-service'],
  ['full disk', 'postgres'],
] as const)('heals from a %s of %s', STEP, async (fault, app) => {
  expect((await drill.run({ fault, target: one(app) })).problems).toEqual([]);
});

it('heals from a start in a random order', STEP, async () => {
  expect((await drill.run(coldStart(targets, shuffle))).problems).toEqual([]);
});

describe('with timeouts that no slow machine reaches', () => {
  beforeAll(async () => {
    rig.configure({
      'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 120_000,
      [`hystrix.command.${TIMETABLE_COMMAND}.execution.isolation.thread.timeoutInMilliseconds`]: 120_000,
      // A breaker still remembers the failures of the step before.
      'hystrix.command.default.circuitBreaker.enabled': false,
      'ribbon.ConnectTimeout': 20_000,
      'ribbon.ReadTimeout': 30_000,
      'flight-aggregation-frontend.ribbon.ReadTimeout': 30_000,
      'direct-flight-connection-service.ribbon.ReadTimeout': 30_000,
      'tarmac.fares.time-limit': '60s',
      'eureka.instance.lease-expiration-duration-in-seconds': 90,
      'tarmac.shutdown.linger': '3s',
    });
    await drill.untilHealed();
    await traffic.drained();
  }, STEP.timeout);

  it('blames nobody for the time that the laptop slept', STEP, async () => {
    rig.configure({ 'eureka.instance.lease-expiration-duration-in-seconds': 10 });
    await drill.untilHealed();
    expect((await drill.run({ fault: 'sleep', targets })).problems).toEqual([]);
    rig.configure({ 'eureka.instance.lease-expiration-duration-in-seconds': 90 });
    await drill.untilHealed();
  });

  it('fails no request in a rolling restart of the cost instances', STEP, async () => {
    const { problems, requests } = await drill.run(rollingRestart(targets));
    expect(problems).toEqual([]);
    expect(requests).toBeGreaterThan(10);
  });
});

it('has lost and doubled no write', STEP, async () => {
  await traffic.stop();
  expect(await drill.audit()).toEqual([]);
  for (const { acknowledged, sent } of Object.values(traffic.ledgers)) {
    expect(acknowledged.length).toBeGreaterThan(10);
    expect(sent).toBeGreaterThan(acknowledged.length);
  }
});

describe('the checks can fail', () => {
  it('on a write that is deleted, stored again or changed', STEP, async () => {
    const [lost, altered] = traffic.ledgers.fare.acknowledged;
    const [doubled] = traffic.ledgers.flight.acknowledged;
    const send = (method: string, url: string, row?: object) =>
      fetch(url, { method, headers: row && { 'content-type': 'application/json' }, body: row && JSON.stringify(row) });
    const linkOf = async (airline: string): Promise<string> => {
      const search = `${rig.sandbox.url('cost-service')}/direct-flight-costs/search/findByAirline?airline=${airline}`;
      return (await getJson<any>(search))._embedded.directFlightCosts[0]._links.self.href;
    };
    await send('DELETE', await linkOf(lost!.airline));
    await send('PATCH', await linkOf(altered!.airline), { cost: 0 });
    await send('POST', `${rig.sandbox.url('connection-service')}/direct-flight-connections`, doubled);
    expect(await drill.audit()).toEqual([
      `the flight of ${doubled!.airline} was doubled`,
      `the fare of ${lost!.airline} was acknowledged and lost`,
      `the fare of ${altered!.airline} was altered`,
    ]);
  });

  it('on a slow request, an error, a death and a process that stays down', STEP, async () => {
    const strict = new Drill(rig, traffic, {
      ...OPTIONS,
      timeoutsMs: { ...OPTIONS.timeoutsMs, fare: 100 },
      healLimitMs: 0,
    });
    const victim = one('trace-store');
    const { problems } = await strict.watch('sabotage', async () => {
      await eventually(() =>
        tellConsole(rig.sandbox, 'POST', 'faults', { service: 'cost-service', latency: 200, status: 500 }),
      );
      await traffic.sendOneOfEach();
      await rig.stop(victim);
    });
    expect(problems).toEqual(
      expect.arrayContaining([
        `it did not heal: trace-store:${victim.port} is stopped`,
        expect.stringMatching(/^a fare got 500 .* after more than 100 ms$/),
        expect.stringMatching(/^a fare got 500 .*\)$/),
        `trace-store:${victim.port} died`,
      ]),
    );
  });
});
