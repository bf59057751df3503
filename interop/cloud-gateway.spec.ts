// The same route files and requests go to the real Spring Cloud Gateway and to Tarmac's.
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { strFromU8, unzipSync } from 'fflate';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { jarOf, startJava, startRedis, type TestRedis } from '#libs/testing';
import { routeBucket } from '../apps/gateway/test/buckets.js';
import { CASES, titleOf } from '../apps/gateway/test/cloud/cases.js';
import { type Observed, type Rig, type RiggedGateway, startRig } from '../apps/gateway/test/cloud/rig.js';

let redis: TestRedis;
let rig: Rig;
let spring: RiggedGateway;
let tarmac: RiggedGateway;
const answers = new Map<string, Observed>();

beforeAll(async () => {
  redis = await startRedis();
  rig = await startRig({
    'spring.data.redis.host': '127.0.0.1',
    'spring.data.redis.port': redis.port,
    'zuul.ratelimit.store-timeout': '30s',
  });
  const startSpring = (settings: object) =>
    startJava('cloud-gateway', {
      ...settings,
      'management.endpoints.web.exposure.include': 'refresh',
      // With Redis gone, a command fails at this time limit.
      'spring.data.redis.timeout': '3s',
      // Eureka would give the id in upper case too.
      'spring.cloud.discovery.client.simple.instances[FARES][0].uri': rig.service.url,
    });
  [spring, tarmac] = await Promise.all([rig.start('spring', startSpring), rig.startTarmac()]);
});
afterAll(() => Promise.all([rig?.stop(), redis?.stop()]));

it('shares requests out by weight, as Spring does', async () => {
  for (const gateway of [spring, tarmac]) {
    const urls = [];
    while (urls.length < 150)
      urls.push((await gateway.observe({ file: 'routes.yml', path: '/shares' })).received[0].url);
    // Spring draws at random: 120 are expected, and these bounds are five standard deviations away.
    expect(urls.filter((url) => url === '/heavy').length).toSatisfy((heavy) => heavy > 95 && heavy < 145);
    expect(new Set(urls)).toEqual(new Set(['/heavy', '/light']));
  }
});

it.each(CASES.map((each) => [titleOf(each), each] as const))('%s', async (title, each) => {
  const real = await spring.observe(each);
  answers.set(title, real);
  const expected = each.departure?.[1](real) ?? real;
  if (each.departure) expect(expected, 'a departure that is none').not.toEqual(real);
  expect(await tarmac.observe(each)).toEqual(expected);
});

it("has recorded Spring's answers, which `npm test` holds Tarmac to", async () => {
  expect(answers.size).toBe(CASES.length);
  const lines = [...answers].map((entry) => `${JSON.stringify(entry)}\n`).join('');
  await expect(lines).toMatchFileSnapshot('../apps/gateway/test/cloud/spring-answers.jsonl');
});

describe('RequestRateLimiter', () => {
  const REMAINING = 'x-ratelimit-remaining';

  /** Each request is the value of the header that tells callers apart, or undefined for none. */
  async function ask(gateway: RiggedGateway, path: string, callers: (string | undefined)[]) {
    const seen = [];
    for (const caller of callers)
      seen.push(await gateway.observe({ file: 'limits.yml', path, headers: caller === undefined ? {} : { caller } }));
    return seen;
  }

  /** A token comes each second, so the last two digits of what remains depend on the machine's speed. */
  const rounded = ({ headers, ...rest }: Observed) => ({
    ...rest,
    headers: { ...headers, ...(headers[REMAINING] && { [REMAINING]: Math.floor(Number(headers[REMAINING]) / 100) }) },
  });
  const statuses = (seen: Observed[]) => seen.map(({ status }) => status);

  it.each([
    ['/two', ['ada', 'ada', 'ada', 'bob', undefined], [200, 200, 429, 200, 403]],
    ['/own-statuses', ['ada', 'ada', undefined], [200, 503, 401]],
    ['/lenient', [undefined, undefined, 'ada', 'ada'], [200, 200, 200, 429]],
    ['/renamed', ['ada', 'bob'], [200, 429]],
    ['/no-resolver', ['ada'], [403]],
    ['/shut', ['ada'], [429]],
  ])('answers %s for %j with %j, and the same headers', async (path, callers, expected) => {
    const real = await ask(spring, path, callers);
    expect(statuses(real)).toEqual(expected);
    expect((await ask(tarmac, path, callers)).map(rounded)).toEqual(real.map(rounded));
  });

  it('adds a whole second of tokens at a time', async () => {
    for (const gateway of [spring, tarmac]) {
      const [first] = await ask(gateway, '/stepwise', ['ada']);
      await setTimeout(1100);
      const [second] = await ask(gateway, '/stepwise', ['ada']);
      expect(first!.headers[REMAINING]).toBe('899999');
      expect(Number(second!.headers[REMAINING]) - 799_998).toSatisfy((gained) => gained > 0 && gained % 1000 === 0);
    }
  });

  it('departs by limiting a bucket that fills in under half a second, which Spring never stores', async () => {
    const callers = Array.from({ length: 20 }, () => 'ada');
    expect(statuses(await ask(spring, '/small', callers))).not.toContain(429);
    expect(statuses(await ask(tarmac, '/small', callers))).toContain(429);
  });

  it("gives the verdicts and tokens of Spring's script for seeded sequences on an injected clock", async () => {
    const jarIn = (jar: Uint8Array, name: RegExp) =>
      Object.values(unzipSync(jar, { filter: (file) => name.test(file.name) }))[0]!;
    const server = jarIn(readFileSync(jarOf('cloud-gateway')), /spring-cloud-gateway-server-\d/);
    const client = new Redis(redis.port, '127.0.0.1');
    onTestFinished(() => client.disconnect());
    const script = String(await client.script('LOAD', strFromU8(jarIn(server, /request_rate_limiter.lua$/))));

    const small = fc.integer({ min: 1, max: 12 });
    const sequences = fc.tuple(small, small, small, fc.array(fc.nat(1500), { minLength: 40 }));
    for (const [at, [rate, spare, needs, pausesMs]] of fc.sample(sequences, 100).entries()) {
      const capacity = rate + spare - 1;
      const bucket = routeBucket(rate, capacity, needs);
      const [theirs, ours] = [client.multi(), [] as unknown[]];
      for (const pauseMs of pausesMs) {
        bucket.clock.advanceMs(pauseMs);
        theirs.evalsha(
          script,
          2,
          `${at}.tokens`,
          `${at}.time`,
          rate,
          capacity,
          Math.floor(bucket.clock.epochMs() / 1000),
          needs,
        );
        const { isAdmitted, remaining } = await bucket.request();
        ours.push([null, [Number(isAdmitted), remaining]]);
      }
      expect(ours).toEqual(await theirs.exec());
    }
  });

  it('lets requests pass with -1 remaining when Redis is gone', async () => {
    await redis.stop('SIGKILL');
    const [real] = await ask(spring, '/shut', ['eve']);
    expect([real!.status, real!.headers[REMAINING]]).toEqual([200, '-1']);
    expect(await ask(tarmac, '/shut', ['eve'])).toEqual([real]);
  });
});
