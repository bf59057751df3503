import type { LastGoodCache } from '#libs/breaker';
import { Cancellation, type Clock, CodedError, type Live } from '#libs/core';
import type { Route } from '../clients.js';
import type { FareSettings } from '../settings.js';
import { Failure } from './failure.js';
import { type Answer, type FareCalls, routeKey } from './fare-calls.js';

export type Fare =
  | { readonly state: 'live'; readonly amount: number }
  /** The cost service answered that it has no fare for the route. */
  | { readonly state: 'none' }
  | { readonly state: 'stale'; readonly amount: number; readonly ageMs: number; readonly cause: string }
  | { readonly state: 'unavailable'; readonly cause: string };

/** Finds the fare of each flight on a page: the live one, or failing that the last one known. */
export class Fares {
  constructor(
    private readonly calls: Pick<FareCalls, 'forPage'>,
    private readonly lastKnown: LastGoodCache<number>,
    private readonly settings: Live<Pick<FareSettings, 'timeLimit'>>,
    private readonly clock: Clock,
  ) {}

  /** Never rejects. Flights on the same route share one call. */
  async addTo<Flight extends Route>(flights: readonly Flight[]): Promise<(Flight & { fare: Fare })[]> {
    const timeLimit = new Cancellation();
    const stopTimer = this.clock.after(this.settings.current.timeLimit, () =>
      timeLimit.cancel(new CodedError('PAGE_TIME_LIMIT', 'The page has no time left to ask for fares')),
    );
    const ask = this.calls.forPage(timeLimit);
    const byRoute = new Map<string, Promise<Fare>>();
    const fareOf = ({ airline, departureAirport, arrivalAirport }: Route): Promise<Fare> => {
      const route = { airline, departureAirport, arrivalAirport };
      const key = routeKey(route);
      const fare = byRoute.get(key) ?? ask(route).then((answer) => this.liveOrLastKnown(key, answer));
      byRoute.set(key, fare);
      return fare;
    };
    return Promise.all(flights.map(async (flight) => ({ ...flight, fare: await fareOf(flight) }))).finally(stopTimer);
  }

  private async liveOrLastKnown(key: string, answer: Answer): Promise<Fare> {
    if (answer instanceof Failure) {
      const { cause } = answer;
      const known = await this.lastKnown.recall(key);
      return known
        ? { state: 'stale', amount: known.value, ageMs: known.ageMs, cause }
        : { state: 'unavailable', cause };
    }
    if (answer === undefined) {
      this.lastKnown.forget(key);
      return { state: 'none' };
    }
    this.lastKnown.remember(key, answer);
    return { state: 'live', amount: answer };
  }
}
