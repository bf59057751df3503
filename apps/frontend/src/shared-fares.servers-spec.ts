import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, eventually, startApp, startRedis } from '#libs/testing';
import { boardAt, costsOn, standInServices } from '../test/stand-ins.js';

const services = await standInServices();
let redis: Awaited<ReturnType<typeof startRedis>>;
let first: AppProcess, second: AppProcess;

beforeAll(async () => {
  redis = await startRedis();
  const settings = {
    ...services.settings,
    'spring.data.redis.host': '127.0.0.1',
    'spring.data.redis.port': redis.port,
    'hystrix.command.default.circuitBreaker.enabled': false,
  };
  [first, second] = await Promise.all([startApp('frontend', settings), startApp('frontend', settings)]);
});
afterAll(() => Promise.all([first.stop(), second.stop(), redis.stop(), services.close()]));

const costsAt = async (replica: AppProcess) => costsOn(await boardAt(replica.url));

it('lets a replica show fares that only another has seen, and forget those that another found gone', async () => {
  services.reset(3);
  expect(await costsAt(first)).toEqual(['0', '1', '2']);
  services.costStatus = 503;
  await eventually(async () => expect(await costsAt(second)).toEqual(['~ 0', '~ 1', '~ 2']));

  services.costStatus = 200;
  services.fares.delete('Air 1');
  await costsAt(second);
  services.costStatus = 503;
  await eventually(async () => expect(await costsAt(first)).toEqual(['~ 0', 'not available', '~ 2']));
  expect((await boardAt(`${first.url}/actuator/fare-cache`)).hosts).toMatchObject([{ state: 'UP' }]);
});

it('goes on from memory when Redis dies', async () => {
  await redis.stop('SIGKILL');
  services.reset(2);
  expect(await costsAt(first)).toEqual(['0', '1']);
  services.costStatus = 503;
  expect(await costsAt(first)).toEqual(['~ 0', '~ 1']);
  await eventually(async () => {
    const health = await boardAt(`${first.url}/actuator/health`);
    expect(health).toMatchObject({ status: 'UP', components: { redis: { status: 'UNKNOWN' } } });
  });
});
