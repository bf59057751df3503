import { Redis } from 'ioredis';
import { afterEach, describe, expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { eventually, freePort, serve, startRedis, type TestRedis } from '#libs/testing';
import { connectRedis } from './redis-pool.js';

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function redis(options?: Parameters<typeof startRedis>[0]) {
  const server = await startRedis(options);
  cleanUps.push(() => server.stop('SIGKILL'));
  return server;
}

async function connect(values: Record<string, unknown> | Settings) {
  const settings = values instanceof Settings ? values : Settings.of(values);
  const pool = (await connectRedis({ name: 'cache', settings }))!;
  cleanUps.push(() => pool.close());
  return pool;
}

async function keysOn({ port }: TestRedis) {
  const client = new Redis(port, '127.0.0.1');
  return (await client.keys('*').finally(() => client.disconnect())).sort();
}

/** In both racks the first server owns `a` and `user`, and the second `abc`. */
async function twoRacks(more: Record<string, unknown> = {}) {
  const [a1, a2, b1, b2] = await Promise.all([redis(), redis(), redis(), redis()]);
  const pool = await connect({
    'dyno.cache.hosts': [
      `${a1.address}:east:2000000000`,
      `${a2.address}:east:3500000000`,
      `${b1.address}:west:2000000000`,
      `${b2.address}:west:3500000000`,
    ],
    'dyno.cache.localRack': 'east',
    ...more,
  });
  const stateOf = (server: TestRedis) => pool.counters().hosts.find(({ id }) => id === server.address)?.state;
  return { a1, a2, b1, b2, pool, stateOf };
}

describe('over two racks', () => {
  it('opens every connection up front, and writes a key to its owner in each rack', async () => {
    const { a1, a2, b1, b2, pool } = await twoRacks({ 'dyno.default.hashtag': '{}' });
    expect(pool.counters().hosts.map(({ idle }) => idle)).toEqual([3, 3, 3, 3]);

    for (const key of ['a', 'abc', 'user', 'cart:{abc}']) await pool.set(key, 'x', 60_000);
    await eventually(async () => {
      for (const server of [a1, b1]) expect(await keysOn(server)).toEqual(['a', 'user']);
      for (const server of [a2, b2]) expect(await keysOn(server)).toEqual(['abc', 'cart:{abc}']);
    });
  });

  it('loses no written value with a server, but a counter starts again in the other rack', async () => {
    const { a1, a2, b1, pool, stateOf } = await twoRacks();
    const count = (key: string) => pool.execute(key, (client) => client.incr(key));
    await pool.set('a', 'kept', 60_000);
    await eventually(async () => expect(await keysOn(b1)).toEqual(['a']));
    expect([await count('user'), await count('user'), await count('abc')]).toEqual([1, 2, 1]);

    await a1.stop('SIGKILL');
    await eventually(async () => {
      expect(await pool.get('a')).toBe('kept');
      expect(stateOf(a1)).toBe('DOWN');
    });
    expect([await count('user'), await count('abc')]).toEqual([1, 2]);
    await pool.set('a', 'newer', 60_000);
    expect(await pool.get('a')).toBe('newer');
    expect(await keysOn(a2)).toEqual(['abc']);
    expect(pool.health()).toMatchObject({ status: 'UNKNOWN', details: { [a1.address]: 'DOWN' } });

    await redis({ port: a1.port });
    await eventually(() => expect(pool.health().status).toBe('UP'));
    expect(await pool.get('a')).toBeUndefined();
  });

  it('fails only the keys of a shard that is lost in both racks', async () => {
    const { a1, b1, pool } = await twoRacks();
    await Promise.all([a1.stop('SIGKILL'), b1.stop('SIGKILL')]);
    await eventually(() => expect(pool.get('a')).rejects.toMatchObject({ code: 'NO_INSTANCE' }));
    await pool.set('abc', 'fine', 60_000);
    await eventually(async () => expect(await pool.get('abc')).toBe('fine'));
  });

  it('goes to the other rack when no local connection comes free, without blaming the server', async () => {
    const limits = { 'dyno.cache.connection': { maxConnsPerHost: 1, maxTimeoutWhenExhausted: 20 } };
    const { a1, b1, pool, stateOf } = await twoRacks(limits);
    let release!: () => void;
    const hog = pool.execute('a', () => new Promise<void>((resolve) => (release = resolve)));
    await pool.execute('a', (client) => client.set('a', 'x'));
    release();
    await hog;
    expect([await keysOn(a1), await keysOn(b1), stateOf(a1)]).toEqual([[], ['a'], 'UP']);
    expect(pool.counters().failures.poolTimeout).toBe(1);
  });

  it('resends only an idempotent command that a hung server left unanswered', async () => {
    const { a1, b1, pool } = await twoRacks({
      'dyno.cache.retryPolicy': 'RetryNTimes:1:true',
      'dyno.cache.connection.socketTimeout': 1500,
    });
    process.kill(a1.pid, 'SIGSTOP');
    await Promise.all([
      expect(pool.execute('user', (client) => client.incr('user'))).rejects.toMatchObject({ code: 'READ_TIMEOUT' }),
      pool.execute('a', (client) => client.set('a', 'x'), { idempotent: true }),
    ]);
    expect(await keysOn(b1)).toEqual(['a']);
  });
});

describe('on one server', () => {
  it('logs in, selects the database, and passes on an error reply without blaming the server', async () => {
    const server = await redis({ password: 'p@ss' });
    const pool = await connect({ 'spring.data.redis.url': `redis://:p%40ss@${server.address}/2` });
    await pool.set('word', 'café', 60_000);
    expect(await pool.get('word')).toBe('café');
    expect(await pool.execute('word', (client) => client.info('keyspace'))).toContain('db2:');
    for (let call = 0; call < 5; call++) {
      await expect(pool.execute('word', (client) => client.incr('word'))).rejects.toThrow('not an integer');
    }
    expect(pool.counters()).toMatchObject({ hosts: [{ state: 'UP', created: 3, closed: 0 }] });
  });

  it('names a wrong password, and takes up the right one on refresh', async () => {
    const server = await redis({ password: 'right' });
    const settings = Settings.of({ 'spring.redis': { port: server.port, password: 'wrong' } });
    const warnings: string[] = [];
    const log = { debug() {}, info() {}, error() {}, warn: (line: string) => warnings.push(line) };
    const pool = (await connectRedis({ name: 'cache', settings, log }))!;
    cleanUps.push(() => pool.close());
    expect(warnings.join()).toContain('WRONGPASS');

    await settings.set('spring.redis.password', 'right');
    await eventually(() => pool.set('a', 'x', 60_000));
  });

  it('starts without its server, and uses it once it is there', async () => {
    const port = await freePort();
    const pool = await connect({ 'spring.redis.port': port });
    await expect(pool.get('a')).rejects.toMatchObject({ code: 'NO_INSTANCE' });
    await redis({ port });
    await eventually(() => pool.set('a', 'x', 60_000));
  });

  it('takes hosts and tokens from a topology URL', async () => {
    const server = await redis();
    const nodes = [{ token: '7', hostname: '127.0.0.1', port: String(server.port), zone: 'east', dc: 'eu' }];
    const supplier = await serve((_request, response) => response.end(JSON.stringify(nodes)));
    cleanUps.push(supplier.close);
    const pool = await connect({ 'dyno.cache.topology-url': supplier.url });
    await pool.set('a', 'x', 60_000);
    expect(await keysOn(server)).toEqual(['a']);
  });
});
