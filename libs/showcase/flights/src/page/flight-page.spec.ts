import fc from 'fast-check';
import { expect, it } from 'vitest';
import { judgePage, readFlightPage } from './flight-page.js';

const pageBody = (state: string): string =>
  JSON.stringify({ flights: [state, 'none', state, state].map((each) => ({ fare: { state: each } })) });

it('reads the flights and the notices, and nothing else', () => {
  const flight = { airline: 'Air Berlin', departureAirport: 'Berlin', arrivalAirport: 'Prag', cost: '~ 420' };
  const notice = { cause: 'TIMEOUT', message: 'The cost service gave no live fares.' };
  const json = {
    flights: [{ ...flight, departureTime: '2030-01-07T06:00:00Z', fare: { state: 'stale', ageMs: 900, amount: 420 } }],
    degraded: true,
    notices: [{ ...notice, service: 'direct-flight-cost-service' }],
  };
  expect(readFlightPage(json)).toEqual({
    flights: [{ ...flight, fare: { state: 'stale', ageMs: 900 } }],
    degraded: true,
    notices: [notice],
  });
  expect(readFlightPage({ flights: [] })).toEqual({ flights: [], degraded: false, notices: undefined });
});

it('gives texts where it promises texts, whatever the JSON', () => {
  const any = fc.jsonValue();
  const items = fc.array(fc.oneof(any, fc.record({ airline: any, cost: any, fare: any, cause: any, message: any })));
  fc.assert(
    fc.property(items, items, (flights, notices) => {
      const page = readFlightPage({ flights, notices })!;
      expect([page.flights.length, page.notices!.length]).toEqual([flights.length, notices.length]);
      const texts = [...page.flights.map(({ fare, ...route }) => ({ ...route, state: fare.state })), ...page.notices!];
      expect(texts.flatMap(Object.values).filter((text) => typeof text !== 'string')).toEqual([]);
    }),
  );
});

it.each([
  [200, pageBody('stale'), { outcome: 'served', live: 0, stale: 3, missing: 0 }],
  [200, pageBody('unavailable'), { outcome: 'served', missing: 3 }],
  [200, '{"flights":[],"degraded":false}', { outcome: 'served' }],
  [200, '{"flights":[],"degraded":true}', { outcome: 'failed', cause: 'no flights' }],
  [200, '<html>', { cause: 'not the flight page' }],
  [200, 'null', { cause: 'not the flight page' }],
  [200, '{"flights":"x"}', { cause: 'not the flight page' }],
  [429, '', { outcome: 'limited' }],
  [503, pageBody('live'), { outcome: 'failed', cause: 'status 503', live: 0 }],
])('judges %i with %s as %j', (status, body, page) => expect(judgePage(status, body)).toMatchObject(page));
