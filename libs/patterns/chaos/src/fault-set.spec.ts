import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ManualClock, silentLogger } from '#libs/core';
import { ActiveFault } from './active-fault.js';
import { FaultSet } from './fault-set.js';
import { parseFault } from './parse-fault.js';

const active = (input: object) => new ActiveFault('a', parseFault(input), new ManualClock());
const delaysOf = (input: object, count: number) => {
  const fault = active(input);
  return Array.from({ length: count }, () => fault.draw()?.delayMs);
};

it('hits about its rate, waits within its jitter, and repeats itself for a seed', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 0, max: 10 }), fc.nat(500), (seed, tenths, jitter) => {
      const input = { latency: 300, jitter, rate: tenths / 10, seed };
      const delays = delaysOf(input, 400);
      const hits = delays.filter((delay) => delay !== undefined);
      expect(delaysOf(input, 400)).toEqual(delays);
      expect(Math.abs(hits.length - tenths * 40)).toBeLessThanOrEqual(tenths % 10 === 0 ? 0 : 55);
      expect(hits.filter((delay) => delay < 0 || Math.abs(delay - 300) > jitter)).toEqual([]);
    }),
    { numRuns: 25 },
  );
});

it('spreads its jitter to both sides, and differently for another seed', () => {
  const delays = delaysOf({ latency: 1000, jitter: 500, seed: 1 }, 200) as number[];
  expect([Math.min(...delays) < 600, Math.max(...delays) > 1400]).toEqual([true, true]);
  expect(delaysOf({ latency: 1000, jitter: 500, seed: 2 }, 200)).not.toEqual(delays);
});

it('matches a path however it is spelled', () => {
  const fault = active({ kind: 'hang', path: '/fares/Zürich/*' });
  const paths = ['/fares/Z%C3%BCrich/1', '//f%61res/Zürich/%zz/', '/fares/Zürich', '/fares/Oslo/1', undefined];
  expect(paths.map((path) => fault.covers(path))).toEqual([true, true, false, false, false]);
});

it('holds exactly the faults that are neither removed nor expired, and leaves no timer', () => {
  const step = fc.record({
    act: fc.constantFrom('add', 'add', 'remove', 'wait', 'clear'),
    id: fc.constantFrom('a', 'b', 'c'),
    ms: fc.integer({ min: 1, max: 20 }),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
      const clock = new ManualClock();
      const faults = new FaultSet(clock, silentLogger);
      const ends = new Map<string, number>();
      for (const { act, id, ms } of steps) {
        if (act === 'add') faults.add(id, parseFault({ kind: 'hang', for: ms }));
        if (act === 'add' && !ends.has(id)) ends.set(id, clock.nowMs() + ms);
        if (act === 'remove' && ends.delete(id)) faults.find(id)!.end('removed');
        if (act === 'wait') clock.advanceMs(ms);
        if (act === 'clear') expect(faults.clear()).toBe(ends.size);
        for (const [each, endMs] of ends) if (act === 'clear' || endMs <= clock.nowMs()) ends.delete(each);
        expect(faults.all.map((fault) => [fault.id, clock.nowMs() + fault.report().remainingMs])).toEqual([...ends]);
        expect(clock.pendingTimers).toBe(ends.size);
      }
    }),
  );
});

it('refuses a fault past its limit', () => {
  const faults = new FaultSet(new ManualClock(), silentLogger);
  for (let count = 0; count < 100; count++) faults.add(String(count), parseFault({ kind: 'hang' }));
  expect(() => faults.add('more', parseFault({ kind: 'hang' }))).toThrow('at most 100 faults');
});

it('loses heartbeats to that kind alone, and counts them', () => {
  const faults = new FaultSet(new ManualClock(), silentLogger);
  faults.add('other', parseFault({ kind: 'hang' }));
  expect(faults.losesHeartbeat()).toBe(false);
  faults.add('lost', parseFault({ kind: 'heartbeats' }));
  expect([faults.losesHeartbeat(), faults.losesHeartbeat()]).toEqual([true, true]);
  expect(faults.all.map((fault) => fault.report().hits)).toEqual([0, 2]);
});

it('keeps a hidden fault out of its list, its log and its replies', () => {
  const lines: string[] = [];
  const write = (line: string) => void lines.push(line);
  const set = new FaultSet(new ManualClock(), { ...silentLogger, info: write, warn: write });
  const hidden = set.add('drill', parseFault({ status: 500 }), true);
  set.add('open', parseFault({ status: 503 }));
  expect([set.clear(set.listed), set.all, hidden.excuse]).toEqual([1, [hidden], 'The request could not be served']);
  expect([set.clear(), lines.length, lines.join()]).toEqual([1, 2, expect.not.stringContaining('drill')]);
});
