import { once } from 'node:events';
import { createServer } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Cancellation } from '#libs/core';
import { eventually, serve } from '#libs/testing';
import { roundTrip } from './round-trip.js';
import { httpConnector } from './http-connector.js';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const GET = { method: 'GET', path: '/', headers: {} };

async function callerOf(port) {
  const connection = await httpConnector(() => ({ connectTimeoutMs: 0 })).open({ host: '127.0.0.1', port });
  onTestFinished(() => connection.close());
  const send = (request = {}, { readTimeoutMs = 0, cancellation }: any = {}) =>
    roundTrip(connection, { ...GET, ...request }, readTimeoutMs, cancellation);
  const text = async (request, options) => String(await (await send(request, options)).body.bytes(2 ** 30));
  return { send, text };
}

/** A host that is not bound by HTTP. `answer` runs for each request head that it reads. */
async function rawHost(answer) {
  const sockets = [];
  const received = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => {}));
    socket.on('data', (bytes) => {
      received.push(bytes.toString('latin1'));
      if (bytes.includes(' HTTP/1.1\r\n')) answer(socket);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  return { sockets, received, port, ...(await callerOf(port)) };
}

async function nodeHost(listener) {
  const server = await serve(listener);
  onTestFinished(() => server.close());
  return callerOf(Number(new URL(server.url).port));
}

const echo = (request, response) => request.pipe(response);

describe('a request', () => {
  it('states its own length, whatever the headers claim', async () => {
    const host = await rawHost((socket) => socket.write(OK));
    const headers = { 'Transfer-Encoding': 'chunked', 'content-length': '99', connection: 'close', a: ['1', '\xe9'] };
    await host.text({ method: 'POST', path: '/a%2Fb?c', headers, body: Buffer.from('abc') });
    await eventually(() =>
      expect(host.received.join('')).toBe(
        `POST /a%2Fb?c HTTP/1.1\r\nhost: 127.0.0.1:${host.port}\r\na: 1\r\na: \xe9\r\ncontent-length: 3\r\n\r\nabc`,
      ),
    );
  });

  it.each([
    { method: 'GET /x' },
    { path: '/a b' },
    { path: '/\u010a' },
    { path: 'http://other/' },
    { headers: { a: 'b\r\nc: d' } },
    { headers: { a: ['b', '\u010d\u010a'] } },
    { headers: { 'a\r\nb': 'c' } },
    { headers: { host: 'a\n' } },
    { upgrade: 'websocket\r\n' },
  ])('is refused unsent with %j', async (request) => {
    const host = await rawHost((socket) => socket.write(OK));
    await expect(host.send(request)).rejects.toMatchObject({ code: 'INVALID_REQUEST' });
    expect(await host.text()).toBe('ok');
    expect(host.received).toHaveLength(1);
  });

  it.each([{}, { 'content-length': String(3 * 2 ** 20) }])('streams megabytes both ways with %j', async (headers) => {
    const { text } = await nodeHost(echo);
    const pieces = ['a', '', 'b', 'c'].map((letter) => letter.repeat(2 ** 20));
    expect((await text({ method: 'PUT', headers, body: Readable.from(pieces) })) === pieces.join('')).toBe(true);
    expect(await text({ method: 'PUT', body: Buffer.from('next') })).toBe('next');
  });

  it.each(['2', '4'])('fails when a stream of 3 bytes announces %s', async (length) => {
    const { send } = await rawHost(() => {});
    const request = { method: 'PUT', headers: { 'content-length': length }, body: Readable.from(['abc']) };
    await expect(send(request)).rejects.toThrow(`does not have the ${length} bytes`);
  });

  it('does not end a chunked body that broke off, and does not blame the host', async () => {
    const body = new PassThrough();
    const host = await rawHost(() => body.destroy(new Error('gone')));
    await expect(host.send({ method: 'PUT', body })).rejects.toMatchObject({ code: 'INVALID_REQUEST' });
    await eventually(() => expect(host.sockets[0].destroyed).toBe(true));
    expect(host.received.join('')).toMatch(/chunked\r\n\r\n$/);
  });

  it('times out on a host that stops reading its body', async () => {
    const { send } = await rawHost((socket) => socket.pause());
    const body = new Readable({ read: () => body.push(Buffer.alloc(2 ** 16)) });
    await expect(send({ method: 'PUT', body }, { readTimeoutMs: 50 })).rejects.toMatchObject({ code: 'READ_TIMEOUT' });
    expect(body.destroyed).toBe(true);
  });

  it('hangs up when it is cancelled', async () => {
    const cancellation = new Cancellation();
    const host = await rawHost(() => cancellation.cancel(new Error('enough')));
    await expect(host.send({}, { cancellation })).rejects.toThrow('enough');
    await eventually(() => expect(host.sockets[0].destroyed).toBe(true));
  });
});

describe('a connection', () => {
  it('serves one request after another', async () => {
    const host = await rawHost((socket) => socket.write(OK));
    expect([await host.text(), await host.text()]).toEqual(['ok', 'ok']);
    expect(host.sockets).toHaveLength(1);
  });

  it.each([
    ['bytes behind the reply', OK + OK.replace(/ok$/, 'no'), () => ({})],
    ['a short keep-alive hint', OK.replace('\r\n', '\r\nKeep-Alive: timeout=1\r\n'), () => ({})],
    ['a GET with a body', OK, () => ({ body: Buffer.from('x') })],
    ['a reply ahead of the upload', OK, () => ({ method: 'PUT', body: new PassThrough() })],
  ])('is not used again after %s', async (_name, answer, request) => {
    const host = await rawHost((socket) => socket.write(answer));
    expect([await host.text(request()), await host.text()]).toEqual(['ok', 'ok']);
    expect(host.sockets).toHaveLength(2);
  });

  it.each([
    ['speaks unasked', (socket) => socket.write(OK.replace(/ok$/, 'no'))],
    ['hangs up', (socket) => socket.end()],
  ])('dials again after an idle host %s', async (_name, misbehave) => {
    const host = await rawHost((socket) => socket.write(OK));
    await host.text();
    misbehave(host.sockets[0]);
    await eventually(() => expect(host.sockets[0].destroyed).toBe(true));
    expect(await host.text()).toBe('ok');
  });

  it('is handed over after a 101, with the bytes that came along', async () => {
    const host = await rawHost((socket) => socket.write('HTTP/1.1 101 Switching Protocols\r\n\r\nhello, '));
    const { socket } = await host.send({ upgrade: 'websocket' });
    host.sockets[0].end('again');
    expect((await socket.toArray()).join('')).toBe('hello, again');
    await expect(host.send()).rejects.toThrow('switched protocols unasked');
  });
});

describe('a reply', () => {
  it('ends with the connection if it announces no length, and breaks off if it does', async () => {
    const answers = ['HTTP/1.0 200 OK\r\n\r\nwhole', OK.slice(0, -1)];
    const { text } = await rawHost((socket) => socket.end(answers.shift()));
    expect(await text()).toBe('whole');
    await expect(text()).rejects.toMatchObject({ code: 'CONNECTION_BROKEN' });
  });

  it('times out within a body of announced length', async () => {
    const { text } = await rawHost((socket) => socket.write(OK.slice(0, -1)));
    await expect(text({}, { readTimeoutMs: 50 })).rejects.toMatchObject({ code: 'READ_TIMEOUT' });
  });

  it('does not time out when it has come while this process was busy', async () => {
    const { text } = await rawHost((socket) => {
      socket.write(OK);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 550);
    });
    expect(await text({}, { readTimeoutMs: 500 })).toBe('ok');
  });

  it('holds the host back until it is read', async () => {
    const size = 64 * 2 ** 20;
    const host = await rawHost((socket) => {
      socket.write(`HTTP/1.1 200 OK\r\nContent-Length: ${size}\r\n\r\n`);
      socket.write(Buffer.alloc(size));
    });
    const { body } = await host.send();
    const other = await nodeHost((_request, response) => response.end(Buffer.alloc(2 * size)));
    await other.text();
    expect(host.sockets[0].writableLength).toBeGreaterThan(0);
    expect((await body.bytes(size)).length).toBe(size);
  });
});
