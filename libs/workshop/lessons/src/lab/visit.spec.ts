import { setImmediate as tick } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { ManualClock, sleep } from '#libs/core';
import { serve } from '#libs/testing';
import { repeat, send, type Visit, visitSchema } from './visit.js';
import { describeReply } from './words.js';

/** When each request leaves, if an answer takes a second. */
async function departures(visit: Visit) {
  const clock = new ManualClock();
  const startMs = clock.nowMs();
  const left: number[] = [];
  const done = repeat(clock, visit, () => (left.push(clock.nowMs() - startMs), sleep(clock, 1000)));
  for (let step = 0; step < 140; step++) await tick().then(() => clock.advanceMs(250));
  await done;
  return left;
}

it('lets callers wait for their answers, and a crowd not', async () => {
  expect(await departures({ times: 5, atOnce: 2 })).toEqual([0, 0, 1000, 1000, 2000]);
  expect(await departures({ times: 5, perSecond: 4 })).toEqual([0, 250, 500, 750, 1000]);
});

it('starts no request after 30 seconds', async () => {
  expect(await departures({ times: 200 })).toHaveLength(30);
});

it.each([
  [{ times: 201 }, 'from 1 to 200'],
  [{ atOnce: 2, perSecond: 2 }, 'not both'],
  [{ app: 'gateway', times: 2 }, 'takes no --times'],
  [{ header: 'a=b\r\nc: d' }, 'name=value'],
  [{ path: 'http://localhost/' }, 'must be a path'],
])('refuses %j', (visit, message) => {
  expect(visitSchema.safeParse(visit).error?.issues[0]?.message).toContain(message);
});

it('stays on its server whatever the path, and prints a reply as one harmless line', async () => {
  const server = await serve((request, response) => response.end(`${request.url}\n\x1b[2J`));
  onTestFinished(() => server.close());
  const seen = async (path: string) =>
    describeReply(await send(new ManualClock(), `http://127.0.0.1:${server.port}`, path));
  expect([await seen('//a/b'), await seen('@a'), await seen('a b')]).toEqual([
    '200 OK: /a/b [2J',
    '200 OK: /@a [2J',
    '200 OK: /a%20b [2J',
  ]);
});
