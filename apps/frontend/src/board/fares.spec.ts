import { setImmediate as settled } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Breakers, LastGoodCache } from '#libs/breaker';
import { fixed, ManualClock } from '#libs/core';
import { flight } from '../../test/stand-ins.js';
import { FareCalls } from './fare-calls.js';
import { Fares } from './fares.js';

/** Fares over a cost service that takes a second for each call. */
function slowFares(maxConcurrentCalls: number) {
  const clock = new ManualClock();
  const asked: string[] = [];
  const costs: any = {
    findByAirlineAndDepartureAirportAndArrivalAirport({ airline }: any) {
      asked.push(airline);
      return new Promise((resolve) => clock.after(1000, () => resolve({ cost: 420 })));
    },
  };
  const settings = fixed({ collapse: false, maxConcurrentCalls, timeLimit: 2500, cacheSize: 100 });
  const calls = new FareCalls(costs, new Breakers({ clock }), settings);
  const fares = new Fares(calls, new LastGoodCache({ clock, maxEntries: 100 }), settings, clock);
  const pass = async (ms: number) => {
    for (let step = 0; step < ms; step += 500) await settled().then(() => clock.advanceMs(500));
  };
  return { fares, asked, pass };
}

it('starts no call past the time limit, and shows what it remembers with its age', async () => {
  const { fares, asked, pass } = slowFares(1);
  await Promise.all([fares.addTo([flight('D')]), pass(1000)]);
  const [priced] = await Promise.all([fares.addTo([...'ABCDE'].map(flight)), pass(3000)]);
  expect(asked).toEqual([...'DABC']);
  expect(priced.map(({ fare }) => fare)).toEqual([
    ...Array(3).fill({ state: 'live', amount: 420 }),
    {
      state: 'stale',
      amount: 420,
      ageMs: expect.toSatisfy((ms) => ms >= 2500 && ms <= 3000),
      cause: 'PAGE_TIME_LIMIT',
    },
    { state: 'unavailable', cause: 'PAGE_TIME_LIMIT' },
  ]);
});

it('does not make a short page wait behind a long one', async () => {
  const { fares, asked, pass } = slowFares(40);
  void fares.addTo(Array.from({ length: 500 }, (_, n) => flight(`Long ${n}`)));
  const [[short]] = await Promise.all([fares.addTo([flight('Short')]), pass(1000)]);
  expect(short?.fare.state).toBe('live');
  expect(asked.indexOf('Short')).toBe(20);
});
