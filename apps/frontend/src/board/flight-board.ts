import type { Client } from '#libs/client';
import { ConnectionClient, CostClient, type Flight, type Paging } from '../clients.js';
import { explain, Failure } from './failure.js';
import type { Fare, Fares } from './fares.js';

export type PricedFlight = Flight & {
  /** As the page shows it: `420`, `~ 420` or `not available`. */
  readonly cost: string;
  readonly fare: Fare;
};

interface Notice {
  readonly service: string;
  readonly cause: string;
  readonly message: string;
}

/** One page of flights. This is also the JSON that callers get, so fields may be added but not changed. */
export interface Board {
  readonly flights: readonly PricedFlight[];
  readonly page: Paging;
  /** Whether any fallback was used. */
  readonly degraded: boolean;
  readonly notices: readonly Notice[];
}

function costText(fare: Fare): string {
  if (fare.state === 'live') return String(fare.amount);
  return fare.state === 'stale' ? `~ ${fare.amount}` : 'not available';
}

function fareNotices(fares: readonly Fare[]): Notice[] {
  const failed = fares.filter((fare) => 'cause' in fare);
  if (!failed[0]) return [];
  const { cause } = failed[0];
  const extent =
    failed.length === fares.length ? 'no live fares' : `no answer for ${failed.length} of ${fares.length} flights`;
  const remedy = failed.some(({ state }) => state === 'stale') ? ' A tilde marks the last known fare.' : '';
  return [
    { service: CostClient.service, cause, message: `The cost service gave ${extent}. ${explain(cause)}${remedy}` },
  ];
}

/** Joins the timetable with the fares. Whatever the two services do, it has a page to show. */
export class FlightBoard {
  constructor(
    private readonly connections: Client<typeof ConnectionClient>,
    private readonly fares: Fares,
  ) {}

  async page(number: number, size: number): Promise<Board> {
    const reply = await this.connections
      .getDirectFlightConnections({ page: number, size }, { fallback: Failure.of })
      .catch(Failure.of);
    if (reply instanceof Failure) {
      const { cause } = reply;
      const message = `The connection service is unavailable, so no flights can be listed. ${explain(cause)}`;
      const notices = [{ service: ConnectionClient.service, cause, message }];
      return { flights: [], page: { number, size, totalElements: 0, totalPages: 0 }, degraded: true, notices };
    }
    const priced = await this.fares.addTo(reply._embedded.directFlightConnections);
    const notices = fareNotices(priced.map(({ fare }) => fare));
    const flights = priced.map(({ fare, ...flight }) => ({ ...flight, cost: costText(fare), fare }));
    return { flights, page: reply.page, degraded: notices.length > 0, notices };
  }
}
