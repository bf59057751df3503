import { Injectable } from '@nestjs/common';
import { Breakers, type Collapser } from '#libs/breaker';
import type { Client } from '#libs/client';
import { BATCH_COMMAND, CostClient, MAX_BATCH, type Route } from '#libs/flights';
import { InjectClient } from '#libs/nest';
import type { Fare } from '../flights/board.js';
import { routeKey } from './fare-cache.js';
import type { InTurn } from './fare-limits.js';
import { FaresService } from './fares.service.js';

/** The other way of asking, under `tarmac.fares.collapse`: a page's routes are gathered into batch calls. */
@Injectable()
export class FareBatches {
  private readonly collapser: Collapser<{ route: Route; inTurn: InTurn }, Fare | Promise<Fare>>;

  constructor(
    @InjectClient(CostClient) private readonly costs: Client<typeof CostClient>,
    private readonly fares: FaresService,
    breakers: Breakers,
  ) {
    // Joining only the calls of one request keeps each batch in the trace, and within the limits, of its page.
    this.collapser = breakers.collapser('FareCollapser', {
      scope: 'REQUEST',
      maxRequestsInBatch: MAX_BATCH,
      command: breakers.command(BATCH_COMMAND),
      keyOf: ({ route }) => routeKey(route),
      batch: async (calls) =>
        (await calls[0]?.inTurn(() => this.faresFor(calls.map(({ route }) => route)))) ?? new Map<string, Fare>(),
    });
  }

  async fareFor(route: Route, inTurn: InTurn): Promise<Fare> {
    return this.collapser.submit({ route, inTurn });
  }

  private async faresFor(routes: Route[]): Promise<Map<string, Fare | Promise<Fare>>> {
    const byKey = <T>(fareOf: (route: Route) => T): Map<string, T> =>
      new Map(routes.map((route) => [routeKey(route), fareOf(route)]));
    const reply = await this.costs.findByRoutes(
      { body: { routes } },
      { fallback: (error) => byKey((route) => this.fares.lastKnownFare(route, error)) },
    );
    if (reply instanceof Map) return reply;
    const found = new Map(reply._embedded.directFlightCosts.map((fare) => [routeKey(fare), fare.cost]));
    return byKey((route) => this.fares.liveFare(route, found.get(routeKey(route))));
  }
}
