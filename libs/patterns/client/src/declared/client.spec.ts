import fc from 'fast-check';
import { describe, expect, expectTypeOf, it } from 'vitest';
import { z } from 'zod';
import { withRequestContext } from '#libs/breaker';
import { type Handler, hangUp, json, outboundWith, rig } from '../../test/rig.js';
import { declareClient, endpoint, relayCaller, serviceToken } from '../index.js';

const fare = z.object({ cost: z.int() });
const Fares = declareClient({
  name: 'Fares',
  service: 'fares',
  path: '/v1',
  methods: {
    find: endpoint({
      method: 'GET',
      path: '/airlines/{airline}/fares',
      params: z.object({ airline: z.string() }),
      query: z.object({ via: z.array(z.string()).optional(), page: z.int().default(0) }),
      headers: z.object({ 'X-Currency': z.string().optional() }),
      reply: fare,
      dismiss404: true,
    }),
    cheapest: endpoint({ method: 'GET', path: '/cheapest', reply: fare }),
    motto: endpoint({ method: 'GET', path: '/motto', reply: z.string() }),
    book: endpoint({ method: 'POST', path: '/bookings', body: z.object({ seats: z.int() }) }),
    quote: endpoint({ method: 'POST', path: '/quotes', body: z.string(), idempotent: true }),
  },
});
const ok = json({ cost: 420 });

describe('requests', () => {
  it('puts each argument in its place, and names the commands as Feign does', async () => {
    const { outbound, received, breakers } = await rig([ok]);
    const client = outbound.client(Fares);
    const found = await client.find({ airline: 'Air Berlin', via: ['a', 'b&c'], 'X-Currency': 'EUR' });
    await client.book({ body: { seats: 2 } });
    expectTypeOf(found).toEqualTypeOf<{ cost: number } | undefined>();
    expect(found).toEqual({ cost: 420 });
    expect(received).toMatchObject([
      { line: 'GET /v1/airlines/Air%20Berlin/fares?via=a&via=b%26c&page=0', headers: { 'x-currency': 'EUR' } },
      { line: 'POST /v1/bookings', body: '{"seats":2}', headers: { 'content-type': 'application/json' } },
    ]);
    expect(
      breakers
        .commands()
        .map(({ key, group }) => `${group} ${key}`)
        .slice(0, 2),
    ).toEqual(['fares Fares#find(String,List,Integer,String)', 'fares Fares#cheapest()']);
  });

  it('delivers any text as the value that it was', async () => {
    const { outbound, received } = await rig([ok]);
    const client = outbound.client(Fares);
    const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ unit: fc.constantFrom(...'/.?#%&=+ {}$') }));
    await fc.assert(
      fc.asyncProperty(text, text, async (airline, via) => {
        fc.pre(!/^\.{0,2}$/.test(airline));
        await client.find({ airline, via: [via] });
        const url = new URL(received.at(-1)!.line.slice(4), 'http://x');
        expect(url.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'v1', 'airlines', airline, 'fares']);
        expect(url.searchParams.getAll('via')).toEqual([via]);
      }),
    );
  });

  it.each([
    [{ airline: '..' }, 'cannot be part of a path'],
    [{ airline: 'a', page: 1.5 }, 'page: '],
    [{ airline: 'a', 'X-Currency': 'a\r\nb: c' }, 'the header X-Currency'],
  ])('refuses %j without a call or a fallback', async (args, message) => {
    const { outbound, received } = await rig([ok]);
    const result = outbound.client(Fares).find(args, { fallback: () => 0 });
    await expect(result).rejects.toMatchObject({ code: 'BAD_REQUEST', message: expect.stringContaining(message) });
    expect(received).toEqual([]);
  });

  it.each([
    [{ path: '/{id}' }, 'its path has {id}'],
    [{ params: z.object({ id: z.string() }) }, 'its path has no {id}'],
    [{ body: z.string() }, 'a GET cannot have a body'],
    [{ query: z.object({ a: z.string() }), headers: z.object({ a: z.string() }) }, 'two arguments named a'],
  ])('reports a wrong declaration: %#', (parts, message) => {
    expect(() =>
      declareClient({ name: 'X', service: 'x', methods: { get: { method: 'GET', path: '/', ...parts } } }),
    ).toThrow(message);
  });

  it("sends its own token, or each caller's", async () => {
    const { outbound, received } = await rig([ok]);
    const client = outbound.client(Fares, { interceptors: [relayCaller(), serviceToken(async () => 'own')] });
    await Promise.all(
      ['a', 'b'].map((airline) =>
        withRequestContext(() => client.find({ airline }), { authorization: `Bearer ${airline}` }),
      ),
    );
    await client.find({ airline: 'c' });
    expect(received.map(({ line, headers }) => `${line.split('/')[3]} ${headers.authorization}`).sort()).toEqual([
      'a Bearer a',
      'b Bearer b',
      'c Bearer own',
    ]);
  });

  it('calls through a gateway', async () => {
    const { servers, received } = await rig([ok]);
    const { outbound } = outboundWith({ 'gateway.ribbon.listOfServers': servers[0]!.url });
    await outbound.client(Fares, { via: { gateway: 'gateway' } }).cheapest();
    await outbound.client(Fares, { via: { gateway: 'gateway', prefix: '/api/costs/' } }).cheapest();
    expect(received.map(({ line }) => line)).toEqual(['GET /fares/v1/cheapest', 'GET /api/costs/v1/cheapest']);
  });
});

describe('replies', () => {
  it('takes a dismissed 404 as a success, and any other 4xx as a bad request', async () => {
    const { outbound, breakers } = await rig([json({ message: 'none' }, 404)]);
    const client = outbound.client(Fares, { fallbacks: { cheapest: () => ({ cost: 0 }) } });
    expect(await client.find({ airline: 'a' })).toBeUndefined();
    await expect(client.cheapest()).rejects.toMatchObject({
      code: 'BAD_REQUEST',
      cause: { status: 404, body: '{"message":"none"}' },
    });
    expect(breakers.commands().slice(0, 2)).toMatchObject([
      { totals: { Success: 1 } },
      { totals: { BadRequests: 1, Failure: 0 } },
    ]);
  });

  it.each<[Handler, string]>([
    [json('', 500), 'status 500'],
    [json('', 429), 'status 429'],
    [json({ cost: '420' }), 'does not fit: cost: '],
    [(response) => response.end('<html>'), 'not JSON'],
    [json('x'.repeat(200)), 'limit of 100 bytes'],
  ])('falls back, knowing why: %#', async (handler, why) => {
    const { outbound } = await rig([handler]);
    const result = await outbound
      .client(Fares, { maxReplyBytes: 100 })
      .cheapest({}, { fallback: (cause) => cause.message, map: ({ cost }) => cost });
    expectTypeOf(result).toEqualTypeOf<string | number>();
    expect(result).toContain(why);
  });

  it('reads plain text, and JSON with a byte order mark', async () => {
    const { outbound } = await rig([
      (response, { url }) =>
        response.setHeader('content-type', 'text/plain').end(url === '/v1/motto' ? '42' : '\uFEFF{"cost":1}'),
    ]);
    const client = outbound.client(Fares);
    expect([await client.motto(), await client.cheapest({}, { map: ({ cost }) => cost })]).toEqual(['42', 1]);
  });

  it("prefers the factory's fallback, then the plain one, and rejects without either", async () => {
    const client = outboundWith({}).outbound.client(Fares, {
      fallbacks: { find: ({ airline }) => ({ cost: airline.length }), motto: () => 'plain' },
      fallbackFactory: (cause) => ({ motto: () => cause.message }),
    });
    expect(await client.motto()).toBe('Fares#motto() failed: no instance of fares is available');
    expect(await client.find({ airline: 'abc' })).toEqual({ cost: 3 });
    await expect(client.cheapest()).rejects.toMatchObject({
      code: 'COMMAND_EXCEPTION',
      cause: { code: 'NO_INSTANCE' },
    });
  });
});

describe('retries', () => {
  it('asks another instance when a reply breaks off', async () => {
    const { outbound } = await rig([
      (response) => response.writeHead(200, { 'content-length': 99 }).write('{"co', () => response.destroy()),
      ok,
    ]);
    expect(await outbound.client(Fares).cheapest()).toEqual({ cost: 420 });
  });

  it('never sends a POST twice, unless its declaration or its client opts in', async () => {
    const { outbound, received } = await rig([hangUp], {
      'ribbon.MaxAutoRetries': 1,
      'ribbon.MaxAutoRetriesNextServer': 0,
    });
    const fallback = () => 'failed';
    await outbound.client(Fares).book({ body: { seats: 1 } }, { fallback });
    await outbound.client(Fares).quote({ body: 'q' }, { fallback });
    await outbound
      .client(Fares, { retry: { okToRetryOnAllOperations: true } })
      .book({ body: { seats: 2 } }, { fallback });
    expect(received.map(({ body }) => body)).toEqual(['{"seats":1}', '"q"', '"q"', '{"seats":2}', '{"seats":2}']);
  });

  it('takes a POST elsewhere if it could not be sent at all', async () => {
    const { outbound, servers, received } = await rig([hangUp, ok]);
    await servers[0]!.close();
    await outbound.client(Fares).book({ body: { seats: 1 } });
    expect(received).toHaveLength(1);
  });

  it("has its own timeout: Feign's key, then the code, then Ribbon's", async () => {
    const { outbound, settings } = await rig([() => {}]);
    const client = outbound.client(Fares, { retry: { readTimeout: 20 } });
    await expect(client.cheapest()).rejects.toThrow('silent for 20 ms');
    await settings.set('feign.client.config.fares.readTimeout', '10');
    await expect(client.cheapest()).rejects.toThrow('silent for 10 ms');
  });
});
