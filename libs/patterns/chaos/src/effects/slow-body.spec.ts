import { randomBytes } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '#libs/core';
import { eventually, serve } from '#libs/testing';
import { slowBody } from './slow-body.js';

async function start(bytesPerSecond: number, answer: (response: ServerResponse) => unknown) {
  const clock = new ManualClock();
  let release!: () => void;
  const server = await serve((_request, response) => {
    release = slowBody(response, bytesPerSecond, clock);
    answer(response);
  });
  onTestFinished(() => server.close());
  const reply = await fetch(server.url);
  const chunks: Uint8Array[] = [];
  const whole = (async () => {
    for await (const chunk of reply.body ?? []) chunks.push(chunk);
    return Buffer.concat(chunks);
  })();
  whole.catch(() => {});
  return { clock, release, reply, whole, server, received: () => Buffer.concat(chunks).toString() };
}

it('sends the headers at once, and the body as time passes', async () => {
  const { clock, received, whole } = await start(4, (response) => response.end('Zürich'));
  clock.advanceMs(1050);
  await eventually(() => expect(received()).toBe('Zür'));
  clock.advanceMs(1000);
  expect(String(await whole)).toBe('Zürich');
});

it('holds a stream back, and sends the rest whole when it is released', async () => {
  const parts = Array.from({ length: 50 }, () => randomBytes(65_536));
  let taken = 0;
  const source = Readable.from(parts).on('data', () => taken++);
  source.pause();
  const { clock, release, whole } = await start(1000, (response) => source.pipe(response));
  await clock.advanceAsyncMs(500);
  expect(taken).toBe(1);
  release();
  expect((await whole).equals(Buffer.concat(parts))).toBe(true);
});

it('does not delay a reply without a body', async () => {
  expect((await start(1, (response) => response.writeHead(204).end())).reply.status).toBe(204);
});

it('stops when the client has left', async () => {
  const { clock, server } = await start(1, (response) => response.end('never read'));
  server.server.closeAllConnections();
  await eventually(() => expect(clock.pendingTimers).toBe(0));
});
