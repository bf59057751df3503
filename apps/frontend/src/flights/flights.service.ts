import { Injectable } from '@nestjs/common';
import type { Client } from '#libs/client';
import { Settings } from '#libs/config';
import type { Live } from '#libs/core';
import { ConnectionClient, type Flight, type Route } from '#libs/flights';
import { InjectClient } from '#libs/nest';
import { FareBatches } from '../fares/fare-batches.js';
import { routeKey } from '../fares/fare-cache.js';
import { FareLimits, type InTurn } from '../fares/fare-limits.js';
import { FaresService } from '../fares/fares.service.js';
import { type FareSettings, fareSettings } from '../settings.js';
import { type Board, boardOf, emptyBoard, type Fare, type PricedFlight, pricedFlight } from './board.js';
import type { PageRequest } from './paging.pipe.js';

/** Joins the timetable with the fares. Whatever the two services do, it has a page to show. */
@Injectable()
export class FlightsService {
  private readonly fareSettings: Live<FareSettings>;

  constructor(
    @InjectClient(ConnectionClient) private readonly connections: Client<typeof ConnectionClient>,
    private readonly fares: FaresService,
    private readonly batches: FareBatches,
    private readonly limits: FareLimits,
    settings: Settings,
  ) {
    this.fareSettings = settings.watch(fareSettings);
  }

  async board({ number, size }: PageRequest): Promise<Board> {
    const fallback = (error: unknown): Board => emptyBoard(number, size, error);
    // A refusal such as 404 passes the breaker's fallback by, so it is caught too.
    const reply = await this.connections
      .getDirectFlightConnections({ page: number, size }, { fallback })
      .catch(fallback);
    if ('degraded' in reply) return reply;
    const flights = await this.limits.forPage((inTurn) =>
      this.withFares(reply._embedded.directFlightConnections, inTurn),
    );
    return boardOf(flights, reply.page);
  }

  /** Flights on the same route share one call. */
  private withFares(flights: readonly Flight[], inTurn: InTurn): Promise<PricedFlight[]> {
    const byRoute = new Map<string, Promise<Fare>>();
    return Promise.all(
      flights.map(async (flight) => {
        const key = routeKey(flight);
        const fare = byRoute.get(key) ?? this.fareFor(flight, inTurn);
        byRoute.set(key, fare);
        return pricedFlight(flight, await fare);
      }),
    );
  }

  private fareFor(route: Route, inTurn: InTurn): Promise<Fare> {
    const fare = this.fareSettings.current.collapse
      ? this.batches.fareFor(route, inTurn)
      : inTurn(() => this.fares.fareFor(route));
    // For a refusal, and for a call whose turn did not come in time.
    return fare.catch((error) => this.fares.lastKnownFare(route, error));
  }
}
