import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { eventually } from '#libs/testing';
import { hangUp, json, outboundWith, rig } from '../test/rig.js';

it('balances by service name, and gives a standard response', async () => {
  const cookies = { 'set-cookie': ['a=1', 'b=2'] };
  const { outbound, received } = await rig([json(1), (response) => response.writeHead(204, cookies).end()]);
  const { fetch } = outbound;
  expect(await (await fetch('http://fares/a%2Fb?q=é')).json()).toBe(1);
  const second = await fetch(
    new Request('http://fares/', { method: 'POST', body: new URLSearchParams({ to: 'Prag' }) }),
  );
  expect([second.status, second.headers.getSetCookie()]).toEqual([204, ['a=1', 'b=2']]);
  expect(received).toMatchObject([
    { server: 0, line: 'GET /a%2Fb?q=%C3%A9' },
    { server: 1, body: 'to=Prag', headers: { 'content-type': expect.stringContaining('urlencoded') } },
  ]);
});

it('resends a PUT, but not a POST or a stream', async () => {
  const { outbound, received } = await rig([hangUp]);
  const stream = { body: Readable.toWeb(Readable.from([Buffer.from('stream')])), duplex: 'half' } as RequestInit;
  for (const init of [
    { method: 'PUT', body: 'put' },
    { method: 'POST', body: 'post' },
    { method: 'PUT', ...stream },
  ]) {
    await expect(outbound.fetch('http://fares/', init)).rejects.toMatchObject({ cause: { code: 'CONNECTION_BROKEN' } });
  }
  expect(received.map(({ body }) => body)).toEqual(['put', 'put', 'post', 'stream']);
});

it('resolves with a 500, which counts against the circuit', async () => {
  const { outbound, breakers } = await rig([json('', 500)]);
  expect((await outbound.fetch('http://fares/')).status).toBe(500);
  expect(breakers.command('fares').totals.Failure).toBe(1);
});

it('ends the call when its signal aborts, before or after the headers, or when the body is cancelled', async () => {
  let closed = 0;
  const { outbound, received } = await rig([
    (response, { url }) => (response.on('close', () => closed++), url === '/' && response.write('x')),
  ]);
  const controller = new AbortController();
  const { signal } = controller;
  const silent = outbound.fetch('http://fares/silent', { signal });
  const streaming = await outbound.fetch('http://fares/', { signal });
  await (await outbound.fetch('http://fares/')).body!.cancel();
  await eventually(() => expect(received).toHaveLength(3));
  controller.abort();
  await Promise.all(
    [silent, streaming.text()].map((result) => expect(result).rejects.toMatchObject({ name: 'AbortError' })),
  );
  await eventually(() => expect(closed).toBe(3));
});

it('streams a long reply whole, and reports one that breaks off', async () => {
  const long = randomBytes(8 * 2 ** 20);
  const { outbound } = await rig([
    (response) => response.end(long),
    (response) => response.write('x', () => response.destroy()),
  ]);
  expect(long.equals(Buffer.from(await (await outbound.fetch('http://fares/')).arrayBuffer()))).toBe(true);
  await expect((await outbound.fetch('http://fares/')).text()).rejects.toMatchObject({ code: 'CONNECTION_BROKEN' });
});

it('never takes a name for an address', async () => {
  const { outbound, servers, received } = await rig([json('')]);
  await expect(outbound.fetch(servers[0]!.url)).rejects.toThrow('without a port');
  await expect(outbound.fetch('http://unknown/')).rejects.toMatchObject({ cause: { code: 'NO_INSTANCE' } });
  expect(received).toEqual([]);
});

it('keeps state for a bounded number of names', async () => {
  const { outbound } = outboundWith({});
  const codeFor = (index: number) => outbound.fetch(`http://s${index}/`).catch(({ code }) => code);
  for (let index = 0; index < 2000; index++) await codeFor(index);
  expect([await codeFor(0), await codeFor(2000)]).toEqual(['COMMAND_EXCEPTION', 'TOO_MANY_SERVICES']);
});
