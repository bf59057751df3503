import { Injectable } from '@nestjs/common';
import { HystrixCommand } from '#libs/breaker-nest';
import type { Client } from '#libs/client';
import { CostClient, FARE_COMMAND, type Route } from '#libs/flights';
import { InjectClient } from '#libs/nest';
import { causeOf } from '../causes.js';
import type { Fare } from '../flights/board.js';
import { FareCache, routeKey } from './fare-cache.js';

/** The fare of a route: the live one, or failing that the last one known. */
@Injectable()
export class FaresService {
  constructor(
    @InjectClient(CostClient) private readonly costs: Client<typeof CostClient>,
    private readonly lastKnown: FareCache,
  ) {}

  /** The key is that of the client's method, so the call inside is this command and not a second one. */
  @HystrixCommand({ commandKey: FARE_COMMAND, fallbackMethod: 'lastKnownFare' })
  async fareFor(route: Route): Promise<Fare> {
    const fare = await this.costs.findByAirlineAndDepartureAirportAndArrivalAirport(route);
    return this.liveFare(route, fare?.cost);
  }

  liveFare(route: Route, amount: number | undefined): Fare {
    if (amount === undefined) {
      this.lastKnown.forget(routeKey(route));
      return { state: 'none' };
    }
    this.lastKnown.remember(routeKey(route), amount);
    return { state: 'live', amount };
  }

  async lastKnownFare(route: Route, error: unknown): Promise<Fare> {
    const cause = causeOf(error);
    const known = await this.lastKnown.recall(routeKey(route));
    return known ? { state: 'stale', amount: known.value, ageMs: known.ageMs, cause } : { state: 'unavailable', cause };
  }
}
