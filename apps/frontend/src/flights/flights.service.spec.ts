import { setImmediate as settled } from 'node:timers/promises';
import { Test } from '@nestjs/testing';
import { expect, it, onTestFinished } from 'vitest';
import { Breakers } from '#libs/breaker';
import { Settings } from '#libs/config';
import { Clock, ManualClock } from '#libs/core';
import { ConnectionClient, CostClient, FARE_COMMAND } from '#libs/flights';
import { getClientToken, testSettings } from '#libs/nest';
import { flight } from '../../test/stand-ins.js';
import { AppModule } from '../app.module.js';
import { DEFAULTS } from '../settings.js';
import { FlightsService } from './flights.service.js';

/** The real app in manual time, with stand-ins for its two clients. A fare call takes a second. */
async function frontend(values: Record<string, unknown> = {}) {
  const clock = new ManualClock();
  const timetables: string[][] = [];
  const connections = {
    getDirectFlightConnections: async () => ({
      _embedded: { directFlightConnections: timetables.shift()!.map(flight) },
    }),
  };
  const costs = {
    asked: [] as string[],
    error: undefined as Error | undefined,
    async findByAirlineAndDepartureAirportAndArrivalAirport({ airline }) {
      costs.asked.push(airline);
      await new Promise<void>((resolve) => clock.after(1000, resolve));
      if (costs.error) throw costs.error;
      return { cost: 420 };
    },
  };
  const timeout = { 'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 1500 };
  const settings = testSettings({ ...DEFAULTS, ...timeout, 'tarmac.fares.time-limit': 2500, ...values });
  const app = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(Settings)
    .useValue(settings)
    .overrideProvider(Clock)
    .useValue(clock)
    .overrideProvider(getClientToken(ConnectionClient))
    .useValue(connections)
    .overrideProvider(getClientToken(CostClient))
    .useValue(costs)
    .compile();
  onTestFinished(() => app.close());

  /** The fares on a page with these airlines, after `ms`. */
  const faresOf = async (airlines: Iterable<string>, ms: number) => {
    timetables.push([...airlines]);
    const board = app.get(FlightsService).board({ number: 0, size: 1000 });
    for (let step = 0; step < ms; step += 500) await settled().then(() => clock.advanceMs(500));
    return (await board).flights.map(({ fare }) => fare);
  };
  return { faresOf, costs, settings, breakers: app.get(Breakers) };
}

const airlines = (count: number) => Array.from({ length: count }, (_, n) => `Air ${n}`);

it('shows the last known fare when the cost client fails, and names the cause', async () => {
  const { faresOf, costs } = await frontend();
  expect(await faresOf('A', 1000)).toEqual([{ state: 'live', amount: 420 }]);
  costs.error = Object.assign(new Error('refused'), { code: 'CONNECT_FAILED' });
  expect(await faresOf('AB', 1000)).toEqual([
    { state: 'stale', amount: 420, ageMs: expect.any(Number), cause: 'CONNECT_FAILED' },
    { state: 'unavailable', cause: 'CONNECT_FAILED' },
  ]);
});

it.each([
  [{}, { FallbackSuccess: 40, FallbackRejection: 0 }],
  [{ 'hystrix.command.default.fallback.isolation.semaphore.maxConcurrentRequests': 1 }, {}],
  [{ 'hystrix.command.default.fallback.enabled': false }, { FallbackSuccess: 0 }],
])('answers two whole pages from an open circuit, with %j', async (values, totals) => {
  const { faresOf, costs, settings, breakers } = await frontend(values);
  await faresOf(airlines(20), 1000);
  await settings.set('hystrix.command.default.circuitBreaker.forceOpen', 'true');
  const pages = await Promise.all([faresOf(airlines(20), 0), faresOf(airlines(20), 0)]);
  expect(pages.flat()).toMatchObject(Array(40).fill({ state: 'stale', cause: 'SHORTCIRCUIT' }));
  expect(costs.asked).toHaveLength(20);
  expect(breakers.command(FARE_COMMAND).totals).toMatchObject({ ShortCircuited: 40, ...totals });
});

it('starts no call past the time limit, and shows what it remembers with its age', async () => {
  const { faresOf, costs } = await frontend({ 'tarmac.fares.max-concurrent-calls': 1 });
  await faresOf('D', 1000);
  expect(await faresOf('ABCDE', 3000)).toEqual([
    ...Array(3).fill({ state: 'live', amount: 420 }),
    {
      state: 'stale',
      amount: 420,
      ageMs: expect.toSatisfy((ms) => ms >= 2500 && ms <= 3000),
      cause: 'PAGE_TIME_LIMIT',
    },
    { state: 'unavailable', cause: 'PAGE_TIME_LIMIT' },
  ]);
  expect(costs.asked).toEqual([...'DABC']);
});

it('does not make a short page wait behind a long one', async () => {
  const { faresOf, costs } = await frontend();
  void faresOf(airlines(500), 0);
  expect(await faresOf(['Short'], 1000)).toMatchObject([{ state: 'live' }]);
  expect(costs.asked.indexOf('Short')).toBe(20);
});
