import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer, type Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { httpRequest, ManualClock, silentLogger, systemClock } from '#libs/core';
import { eventually, freePort } from '#libs/testing';
import { FaultSet } from '../fault-set.js';
import { parseFault } from '../parse-fault.js';
import { declareLink } from './declared-links.js';
import { WINDOW_BYTES } from './lane.js';
import { followSockets, linkSocket } from './open-sockets.js';
import { Relay } from './relay.js';

followSockets();

const host = '127.0.0.1';
/** Long enough for bytes to cross loopback if they were going to. */
const aMoment = () => new Promise((resolve) => setTimeout(resolve, 40));

/** One end of a connection, with all that has happened to it. */
function recorded(socket: Socket) {
  const end = { socket, text: '', hasEnded: false, error: undefined };
  socket.setEncoding('latin1').on('data', (text) => (end.text += text));
  socket.on('end', () => (end.hasEnded = true)).on('error', (error) => (end.error = error.code));
  onTestFinished(() => void socket.destroy());
  return end;
}

async function listening(server, port = 0) {
  await once(server.listen(port, host), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

function faultsOn(target, clock = new ManualClock()) {
  const faults = new FaultSet(clock, silentLogger);
  onTestFinished(declareLink('redis', () => [target]));
  onTestFinished(() => void faults.clear());
  let count = 0;
  return {
    clock,
    add: (keys) => faults.add(`f${count++}`, parseFault({ service: 'redis', direction: 'both', ...keys })),
  };
}

/** A target, and a way to open a connection to it that gives both ends. */
async function rig(way, clock?) {
  const server = createServer({ allowHalfOpen: true }, (socket) => socket.on('error', () => {}));
  const target = { host, port: await listening(server) };
  let address = target;
  if (way === 'through a relay') {
    const probed = once(server, 'connection');
    const relay = await Relay.open(target, 0, silentLogger);
    onTestFinished(() => relay.close());
    (await probed)[0].destroy();
    address = relay.address;
  }
  async function open() {
    const near = recorded(connect({ ...address, allowHalfOpen: true }));
    const accepted = new Promise((resolve) => server.once('connection', (socket) => resolve(recorded(socket))));
    const [far] = await Promise.all([accepted, once(near.socket, 'connect')]);
    await aMoment();
    return { near, far };
  }
  return { ...faultsOn(target, clock), open, address };
}

for (const way of ['in the process', 'through a relay']) {
  test(`${way}: latency holds a connection that is already open, half of it each way`, async () => {
    const { clock, add, open } = await rig(way);
    const { near, far } = await open();
    const fault = add({ latency: '500ms' });
    expect(fault.report().hits).toBe(0);
    near.socket.write('ping');
    await aMoment();
    clock.advanceMs(249);
    await aMoment();
    expect(far.text).toBe('');
    clock.advanceMs(1);
    await eventually(() => expect(far.text).toBe('ping'));
    far.socket.write('pong');
    await aMoment();
    expect(near.text).toBe('');
    clock.advanceMs(250);
    await eventually(() => expect(near.text).toBe('pong'));
    expect(fault.report().hits).toBe(1);
  });

  test(`${way}: a black hole in one direction holds bytes and the end, and its expiry lets both through`, async () => {
    const { clock, add, open } = await rig(way);
    add({ kind: 'black-hole', direction: 'upstream', for: '10s' });
    const { near, far } = await open();
    near.socket.end('last words');
    far.socket.write('heard ');
    await eventually(() => expect(near.text).toBe('heard '));
    await aMoment();
    expect(far).toMatchObject({ text: '', hasEnded: false });
    clock.advanceMs(10_000);
    await eventually(() => expect(far).toMatchObject({ text: 'last words', hasEnded: true }));
    far.socket.end('after the half-close');
    await eventually(() => expect(near).toMatchObject({ text: 'heard after the half-close', hasEnded: true }));
    await eventually(() => expect(near.socket.destroyed && far.socket.destroyed).toBe(true));
    expect([near.error, far.error]).toEqual([undefined, undefined]);
  });

  test(`${way}: a reset reaches both ends of an idle connection`, async () => {
    const { add, open } = await rig(way);
    const { near, far } = await open();
    const fault = add({ kind: 'reset' });
    await eventually(() => expect([near.error, far.error]).toEqual(['ECONNRESET', 'ECONNRESET']));
    expect(fault.report().hits).toBe(1);
  });

  test(`${way}: a reset downstream lets the request arrive, and loses the answer`, async () => {
    const { add, open } = await rig(way);
    const { near, far } = await open();
    add({ kind: 'reset', direction: 'downstream' });
    near.socket.write('pay');
    await eventually(() => expect(far.text).toBe('pay'));
    expect(near.error).toBeUndefined();
    far.socket.write('paid');
    await eventually(() => expect(near).toMatchObject({ text: '', error: 'ECONNRESET' }));
  });

  test.each(['upstream', 'downstream'])(
    `${way}: a black hole %s makes a fast sender wait, and loses nothing`,
    async (direction) => {
      const { add, open } = await rig(way, systemClock);
      const { near, far } = await open();
      const [from, to] = direction === 'upstream' ? [near, far] : [far, near];
      const fault = add({ kind: 'black-hole', direction });
      const chunk = randomBytes(64 * 1024);
      let chunks = 0;
      // The sender goes on for as long as it is called back. The system's own buffers take a few megabytes too.
      const isTaken = () =>
        Promise.race([new Promise((resolve) => from.socket.write(chunk, () => resolve(true))), aMoment()]);
      do chunks++;
      while (chunks < 1000 && (await isTaken()));
      expect(chunks).toBeLessThan(1000);
      expect(to.text).toBe('');
      from.socket.end();
      fault.end('removed');
      await eventually(() => expect(to.hasEnded).toBe(true));
      expect(to.text === chunk.toString('latin1').repeat(chunks)).toBe(true);
    },
  );

  test(`${way}: megabytes cross whole both ways while faults come and go`, async () => {
    const { add, open } = await rig(way, systemClock);
    const { near, far } = await open();
    const bytes = randomBytes(4 * WINDOW_BYTES);
    near.socket.end(bytes);
    far.socket.end(bytes);
    add({ latency: '10ms', jitter: '10ms', for: '150ms' });
    add({ bytesPerSecond: 2_000_000, for: '100ms' });
    add({ kind: 'black-hole', for: '20ms' });
    await eventually(() => expect(near.hasEnded && far.hasEnded).toBe(true));
    expect([near, far].map(({ text }) => text === bytes.toString('latin1'))).toEqual([true, true]);
  });
}

test('a rate picks connections, and the same seed picks the same ones', async () => {
  const { add, open } = await rig('in the process');
  const pairs = [];
  for (let count = 0; count < 8; count++) pairs.push(await open());
  async function picked(word) {
    const fault = add({ kind: 'black-hole', rate: 0.5, seed: 7 });
    for (const { near } of pairs) near.socket.write(word);
    const held = () => pairs.map(({ far }) => !far.text.endsWith(word));
    await eventually(() => expect(held().filter(Boolean)).toHaveLength(fault.report().hits));
    const result = held();
    fault.end('removed');
    return result;
  }
  const first = await picked('a');
  expect(new Set(first).size).toBe(2);
  expect(await picked('b')).toEqual(first);
});

test('a connection that has outlived many faults is as good as new, and keeps nothing of them', async () => {
  const { add, open } = await rig('in the process');
  const { near, far } = await open();
  add({ latency: '1s' }).end('removed');
  const listeners = near.socket.listenerCount('close');
  for (let count = 0; count < 20; count++) add({ latency: '1s' }).end('removed');
  expect(near.socket.listenerCount('close')).toBe(listeners);
  near.socket.write('one ');
  near.socket.write('two');
  near.socket.destroy();
  await eventually(() => expect(far).toMatchObject({ text: 'one two', hasEnded: true }));
});

test('a connection to any other address is left alone', async () => {
  const other = await rig('in the process');
  const { near, far } = await other.open();
  const faults = new FaultSet(other.clock, silentLogger);
  onTestFinished(declareLink('mongo', () => [`mongodb://${host}:${other.address.port + 1}/flights`]));
  const fault = faults.add('hole', parseFault({ service: 'mongo', kind: 'black-hole' }));
  onTestFinished(() => void faults.clear());
  near.socket.write('fine');
  await eventually(() => expect(far.text).toBe('fine'));
  expect(fault.report().hits).toBe(0);
});

test('an HTTP request, which is written before its socket has connected, is held too, and keeps its Host', async () => {
  const seen = [];
  const port = await listening(
    createHttpServer((request, response) => (seen.push(request.headers.host), response.end('ok'))),
  );
  const fault = faultsOn(`http://localhost:${port}`).add({ kind: 'black-hole', direction: 'upstream' });
  const reply = httpRequest(`http://localhost:${port}/`, { timeoutMs: 30_000, headers: { connection: 'close' } });
  await eventually(() => expect(fault.report().hits).toBe(1));
  await aMoment();
  expect(seen).toEqual([]);
  fault.end('removed');
  expect((await reply).body.toString()).toBe('ok');
  expect(seen).toEqual([`localhost:${port}`]);
});

test('a socket that is made by hand is hit too', async () => {
  const { add, address } = await rig('in the process');
  add({ kind: 'reset' });
  const near = recorded(linkSocket().connect(address));
  await eventually(() => expect(near.error).toBe('ECONNRESET'));
});

test('a target that refuses is refused under a fault too, by its own address', async () => {
  const port = await freePort();
  faultsOn({ host, port }).add({ latency: '1s' });
  await expect(httpRequest(`http://${host}:${port}/`, { timeoutMs: 30_000 })).rejects.toThrow(
    `ECONNREFUSED ${host}:${port}`,
  );
});

test('a relay refuses while its target does, and opens the same port again', async () => {
  const port = await freePort();
  const relay = await Relay.open({ host, port }, await freePort(), silentLogger);
  onTestFinished(() => relay.close());
  async function outcome() {
    const near = recorded(connect(relay.address));
    await new Promise((resolve) => near.socket.on('close', resolve));
    return near.error ?? near.text;
  }
  expect(await outcome()).toBe('ECONNREFUSED');
  const server = createServer((socket) => socket.on('error', () => {}).end('hello'));
  await listening(server, port);
  await eventually(async () => expect(await outcome()).toBe('hello'));
  server.close();
  expect([await outcome(), await outcome()]).toEqual(['ECONNRESET', 'ECONNREFUSED']);
});
