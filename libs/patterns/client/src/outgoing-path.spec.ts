import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { PassThrough } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Cancellation, fixed, ManualClock } from '#libs/core';
import { eventually, serve } from '#libs/testing';
import { hangUp, json, outboundWith, rig } from '../test/rig.js';
import { callService, zuulResendOf } from './index.js';

type Rig = ReturnType<typeof outboundWith>;

function send({ outbound, breakers }: Rig, request = {}, { retryable = true, ...options } = {}) {
  const whole = { method: 'GET', path: '/', headers: {}, ...request };
  const service = outbound.service('fares');
  const resend = zuulResendOf(whole.method, service.ribbon.current, retryable);
  return callService(service, whole, { command: breakers.command('fares'), resend, ...options });
}

/** The status, or the code of what went wrong. */
const outcome = (...args: Parameters<typeof send>) =>
  send(...args).then(
    async ({ status, body }) => (await body.bytes(1000), status),
    (error) => error.cause?.code ?? error.code ?? error.message,
  );

describe("Ribbon's retries", () => {
  it.each([
    ['a GET goes to the next server', {}, {}, {}, [0, 1]],
    ['a route must be retryable', {}, {}, { retryable: false }, [0]],
    ['a POST is sent once', {}, { method: 'POST' }, {}, [0]],
    [
      'unless the user opts in',
      { 'ribbon.OkToRetryOnAllOperations': true },
      { method: 'POST', body: Buffer.from('x') },
      {},
      [0, 1],
    ],
    [
      'a stream is never sent again',
      { 'ribbon.OkToRetryOnAllOperations': true },
      { method: 'PUT', body: new PassThrough().end('x') },
      {},
      [0],
    ],
    ['each server gets its own retries', { 'ribbon.MaxAutoRetries': 1 }, {}, {}, [0, 0, 1, 1]],
    [
      "the service's key wins",
      { 'ribbon.MaxAutoRetriesNextServer': 5, 'fares.ribbon.MaxAutoRetriesNextServer': 0 },
      {},
      {},
      [0],
    ],
  ])('%s', async (_title, values, request, options, servers) => {
    const fares = await rig([hangUp, hangUp], values);
    expect(await outcome(fares, request, options)).toBe('CONNECTION_BROKEN');
    expect(fares.received.map(({ server }) => server)).toEqual(servers);
    expect(new Set(fares.received.map(({ body }) => body)).size).toBe(1);
  });

  it('retries a listed status, relays the last reply, and counts only the statuses it is told to', async () => {
    const fares = await rig([json('a', 503), json('b', 503)], { 'fares.ribbon.retryableStatusCodes': '502, 503' });
    const { attempts, body, instance } = await send(fares);
    expect([attempts, String(await body.bytes(10)), instance.port]).toEqual([2, '"b"', fares.servers[1]!.port]);
    expect(await outcome(fares, {}, { isFailure: ({ status }) => status === 503 })).toBe(503);
    expect(fares.breakers.command('fares').totals).toMatchObject({ Success: 1, Failure: 1 });
  });

  it('keeps retries within the budget, which fills again', async () => {
    const clock = new ManualClock();
    const ribbon = { retryableStatusCodes: 503, MaxAutoRetriesNextServer: 5, RetryBudgetMinPerSecond: 1 };
    const fares = await rig([json('', 503)], { 'fares.ribbon': ribbon }, { clock });
    for (let call = 0; call < 100; call++) await outcome(fares);
    expect(fares.received).toHaveLength(100 + 20 + 10);
    clock.advanceMs(10_000);
    await outcome(fares);
    expect(fares.received).toHaveLength(130 + 6);
  });

  it('needs no budget to pass over a server that refuses connections', async () => {
    const fares = await rig([hangUp, json('')], { ribbon: { RetryBudgetPercent: 0, RetryBudgetMinPerSecond: 0 } });
    await fares.servers[0]!.close();
    expect(await outcome(fares)).toBe(200);
  });
});

describe('time', () => {
  it('gives up on a silent server, and drops its connection', async () => {
    let isDropped = false;
    const fares = await rig([(response) => response.on('close', () => (isDropped = true))], {
      'fares.ribbon.ReadTimeout': 300,
    });
    expect(await outcome(fares, {}, { retryable: false })).toBe('READ_TIMEOUT');
    await eventually(() => expect(isDropped).toBe(true));
  });

  it("starts the command's timeout after an upload, and ends it at the headers", async () => {
    const clock = new ManualClock();
    let reply!: ServerResponse;
    const fares = await rig([(response) => (reply = response).write('first ')], {}, { clock });
    const upload = new PassThrough();
    const sending = send(fares, { method: 'POST', body: upload });
    upload.write('slow ');
    await clock.advanceAsyncMs(600_000);
    upload.end('upload');
    const { body } = await sending;
    await clock.advanceAsyncMs(600_000);
    reply.end('last');
    expect([fares.received[0]?.body, String(await body.bytes(100))]).toEqual(['slow upload', 'first last']);
  });

  it("blames the host for the command's timeout, but not for a caller who left", async () => {
    const clock = new ManualClock();
    const fares = await rig([() => {}], {}, { clock });
    const cancellation = new Cancellation();
    const results = [outcome(fares, {}, { cancellation }), outcome(fares)];
    await eventually(() => expect(fares.received).toHaveLength(2));
    cancellation.cancel(new Error('left'));
    await clock.advanceAsyncMs(50_000);
    expect(await Promise.all(results)).toEqual(['left', 'TIMEOUT']);
    expect(fares.outbound.counters()['fares']).toMatchObject({ hosts: [{ failure: 1, active: 0 }] });
  });
});

it('does not blame a host for time that a call spent in the queue', async () => {
  const clock = new ManualClock();
  const fares = await rig([() => {}], { 'hystrix.threadpool.fares': { coreSize: 1, maxQueueSize: 1 } }, { clock });
  const first = outcome(fares);
  await clock.advanceAsyncMs(100);
  const queued = outcome(fares);
  await clock.advanceAsyncMs(50_000);
  expect([await first, await queued]).toEqual(['TIMEOUT', 'TIMEOUT']);
  await eventually(() => expect(fares.outbound.counters()['fares']?.failures).toMatchObject({ silent: 1, other: 1 }));
});

describe('instances and connections', () => {
  it('follows the registry, and uses the list only where the registry has nothing or is switched off', async () => {
    let instances: any[] = [];
    const discovery = { instances: (id: string) => (id === 'fares' ? instances : []), onChange: () => () => {} };
    const fares = await rig([json('', 201)], {}, { discovery });
    const registered = await rig([json('', 202)]);
    expect(await outcome(fares)).toBe(201);
    instances = [{ id: 'r', serviceId: 'fares', host: '127.0.0.1', port: registered.servers[0]!.port, metadata: {} }];
    expect(await outcome(fares)).toBe(202);
    await fares.settings.set('ribbon.eureka.enabled', 'false');
    expect(await outcome(fares)).toBe(201);
    await fares.settings.set('fares.ribbon.listOfServers', '');
    expect(await outcome(fares)).toBe('NO_INSTANCE');
  });

  it('stays in its own zone while an instance there works, and uses all from a zone that has none', async () => {
    let instances: any[] = [];
    const discovery = { zone: 'north', instances: () => instances, onChange: () => () => {} };
    const fares = await rig([json('', 201), json('', 202)], {}, { discovery });
    instances = fares.servers.map(({ port }, at) => ({
      id: `${at}`,
      host: '127.0.0.1',
      port,
      zone: ['west', 'East'][at],
    }));
    const twice = async () => [await outcome(fares), await outcome(fares)];
    expect(await twice()).toEqual([201, 202]);
    discovery.zone = 'east';
    expect(await twice()).toEqual([202, 202]);
    await fares.servers[1]!.close();
    expect([...(await twice()), ...(await twice())]).toEqual([201, 201, 201, 201]);
  });

  it('changes its rule on refresh', async () => {
    const fares = await rig([json(''), json('')]);
    await fares.settings.set('fares.ribbon.NFLoadBalancerRuleClassName', 'com.netflix.loadbalancer.BestAvailableRule');
    for (let call = 0; call < 3; call++) await outcome(fares);
    expect(fares.received.map(({ server }) => server)).toEqual([0, 0, 0]);
  });

  it('counts a streaming reply against the limit until it ends', async () => {
    const fares = await rig([(response) => response.write('x')], {
      ribbon: { MaxConnectionsPerHost: 1, ConnectionManagerTimeout: 10 },
    });
    const { body } = await send(fares);
    expect(await outcome(fares)).toBe('POOL_EXHAUSTED');
    body.discard();
    (await send(fares)).body.discard();
    expect(fares.received).toHaveLength(2);
  });

  it('primes a connection, which the first call then uses', async () => {
    const fares = await rig([json('')], {
      'fares.ribbon': { EnablePrimeConnections: true, PrimeConnectionsURI: '/ping' },
    });
    let connections = 0;
    fares.servers[0]!.server.on('connection', () => connections++);
    fares.outbound.service('fares').refresh();
    await eventually(() => expect(fares.outbound.counters()['fares']?.hosts[0]?.idle).toBe(1));
    await outcome(fares);
    expect([fares.received.map(({ line }) => line), connections]).toEqual([['GET /ping', 'GET /'], 1]);
  });

  it('hands over the socket after a 101, and frees its place in the pool', async () => {
    const { server, url, close } = await serve((_request, response) => response.end());
    onTestFinished(close);
    server.on('upgrade', (_request, socket) => {
      socket.write('HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: echo\r\n\r\n');
      socket.pipe(socket);
    });
    const fares = outboundWith({ 'fares.ribbon': { listOfServers: url, MaxConnectionsPerHost: 1 } });
    const { status, socket } = await send(fares, { upgrade: 'echo' });
    expect([status, await outcome(fares)]).toEqual([101, 200]);
    socket!.end('hello');
    expect(String(await once(socket!, 'data'))).toBe('hello');
    socket!.destroy();
  });

  it('calls fixed origins under one total limit', async () => {
    const { outbound, servers } = await rig([(response) => response.write('x'), json('')]);
    const direct = outbound.direct(
      fixed({ connectTimeoutMs: 0, readTimeoutMs: 0, maxPerHost: 5, maxTotal: 1, waitMs: 10 }),
    );
    const get = (index: number) => direct.send(servers[index]!.url, { method: 'GET', path: '/', headers: {} });
    const { body } = await get(0);
    await expect(get(1)).rejects.toMatchObject({ code: 'POOL_EXHAUSTED' });
    body.discard();
    expect((await get(1)).status).toBe(200);
  });
});
