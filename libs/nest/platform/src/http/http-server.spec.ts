import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '#libs/core';
import { eventually } from '#libs/testing';
import { createHttpServer, listen } from './http-server.js';

/** A server that neither reads nor answers, like an app under an injected hang. */
async function rig() {
  const clock = new ManualClock();
  const server = createHttpServer(() => {}, clock);
  const port = await listen(server, 0, '127.0.0.1');
  onTestFinished(() => (server.closeAllConnections(), void server.close()));
  const dial = () =>
    connect(port, '127.0.0.1')
      .on('error', () => {})
      .resume();
  async function send(rest: string) {
    const client = dial();
    client.write(`POST / HTTP/1.1\r\nHost: a\r\n${rest}`);
    const [request] = (await once(server, 'request')) as [IncomingMessage];
    return { client, request };
  }
  return { clock, server, dial, send };
}

it('waits for a body as long as it trickles in, and closes its connection after a minute of silence', async () => {
  const { clock, send } = await rig();
  const { client, request } = await send('Content-Length: 9\r\n\r\n');
  for (const length of [1, 2, 3]) {
    clock.advanceMs(55_000);
    client.write('x');
    await eventually(() => expect(request.readableLength).toBe(length));
  }
  clock.advanceMs(60_000);
  expect(request.socket.destroyed).toBe(false);
  clock.advanceMs(5000);
  expect(request.socket.destroyed).toBe(true);
  await eventually(() => expect([client.destroyed, clock.pendingTimers]).toEqual([true, 0]));
});

it('sets no timer without a body, and lets a whole body wait for the app', async () => {
  const { clock, send } = await rig();
  await send('\r\n');
  expect(clock.pendingTimers).toBe(0);
  const { request } = await send('Content-Length: 1\r\n\r\nx');
  await eventually(() => expect(request.complete).toBe(true));
  clock.advanceMs(300_000);
  expect([request.socket.destroyed, clock.pendingTimers]).toEqual([false, 0]);
});

it('closes a connection past its limit, and keeps those it has', async () => {
  const { server, dial, send } = await rig();
  expect(server.maxConnections).toBeLessThan(31_000);
  server.maxConnections = 1;
  const { request } = await send('\r\n');
  await new Promise((resolve) => dial().on('close', resolve));
  expect(request.socket.destroyed).toBe(false);
});
