import { Writable } from 'node:stream';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { Aggregator, MAX_TOPICS_PER_HOST } from './aggregator.js';
import { parseFilterCriteria } from './filter-criteria.js';
import { Listener, type ListenerOptions } from './listener.js';

const [hostA, hostB] = [{}, {}];

function rig() {
  const clock = new ManualClock();
  const aggregator = new Aggregator(clock);
  const listeners: Listener[] = [];
  return {
    clock,
    aggregator,
    report: (host: object, name: string, requestCount: number, type = 'HystrixCommand') =>
      aggregator.accept(host, { type, name, requestCount }, 100),
    flush() {
      const { updated } = aggregator.flush({ silenceMillis: 10_000, summedTypes: [] });
      for (const listener of listeners) listener.offer(updated, () => aggregator.topics());
    },
    listen(options: ListenerOptions = {}, isStalled = false) {
      const heard: string[] = [];
      let resume = () => {};
      const output = new Writable({
        highWaterMark: isStalled ? 1 : undefined,
        write(frame, _encoding, done) {
          const { name, requestCount, reportingHosts } = JSON.parse(String(frame).slice(6));
          heard.push(`${name}=${requestCount}/${reportingHosts}`);
          if (isStalled) resume = done;
          else done();
        },
      });
      const listener = new Listener(output, options, clock);
      listeners.push(listener);
      return { heard, listener, wake: () => ((isStalled = false), resume()) };
    },
  };
}

it("replaces a host's last event, skips what has not changed, and lets a silent host leave", () => {
  const { report, flush, listen, clock, aggregator } = rig();
  const { heard } = listen();
  report(hostA, 'x', 1);
  report(hostA, 'x', 2);
  report(hostB, 'x', 5);
  flush();
  clock.advanceMs(10_000);
  report(hostB, 'x', 5);
  flush();
  clock.advanceMs(1);
  flush();
  aggregator.drop(hostB);
  flush();
  expect(heard).toEqual(['x=7/2', 'x=5/1', 'x=0/0']);
  clock.advanceMs(60_001);
  flush();
  expect(aggregator.topics()).toEqual([]);
});

it('costs a stalled listener its own events only, and ends it on the present state', async () => {
  const { report, flush, listen } = rig();
  const [stalled, healthy] = [listen({}, true), listen()];
  for (let round = 1; round <= 200; round++) {
    for (const name of 'xy') report(hostA, name, round);
    flush();
    await new Promise(setImmediate);
  }
  expect([healthy.heard.length, stalled.listener.queued, stalled.listener.skipped]).toEqual([400, 2, 397]);
  stalled.wake();
  await new Promise(setImmediate);
  expect(stalled.heard.sort()).toEqual(['x=1/1', 'x=200/1', 'y=200/1']);
});

it('keeps a delay between the events of one name, and loses no last word', () => {
  const { report, flush, listen, clock } = rig();
  const { heard } = listen({ delayMs: 1000 });
  for (let round = 1; round <= 6; round++) {
    if (round <= 4) report(hostA, 'x', round);
    flush();
    clock.advanceMs(500);
  }
  expect(heard).toEqual(['x=1/1', 'x=3/1', 'x=4/1']);
});

it.each([
  ['name:F#a(String,Long)', ['F#a(String,Long)']],
  ['type:HystrixCommand|prefix:F,name:gateway', ['F#a(String,Long)', 'F#b()', 'gateway']],
  ['type:HystrixCommand|topN:2', ['gateway', 'F#b()']],
  ['topN:1:requestCount', ['Fares']],
])('filters by %s', (criteria, names) => {
  const { report, flush, listen } = rig();
  const { heard } = listen({ filter: parseFilterCriteria(criteria) });
  ['F#a(String,Long)', 'F#b()', 'gateway'].forEach((name, index) => report(hostA, name, index));
  report(hostA, 'Fares', 9, 'HystrixThreadPool');
  flush();
  flush();
  expect(heard.map((line) => line.split('=')[0])).toEqual(names);
});

it('bounds the names of one host, and goes on taking those it has', () => {
  const { report } = rig();
  for (let index = 0; index < MAX_TOPICS_PER_HOST; index++) report(hostA, String(index), 1);
  expect([report(hostA, 'more', 1), report(hostA, '0', 1), report(hostB, 'more', 1)]).toEqual([false, true, true]);
});
