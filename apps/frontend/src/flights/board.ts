import { ConnectionClient, CostClient, type Flight, type Paging } from '#libs/flights';
import { causeOf, explain } from '../causes.js';

export type Fare =
  | { readonly state: 'live'; readonly amount: number }
  /** The cost service answered that it has no fare for the route. */
  | { readonly state: 'none' }
  | { readonly state: 'stale'; readonly amount: number; readonly ageMs: number; readonly cause: string }
  | { readonly state: 'unavailable'; readonly cause: string };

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

export function pricedFlight(flight: Flight, fare: Fare): PricedFlight {
  if (fare.state === 'live') return { ...flight, cost: String(fare.amount), fare };
  return { ...flight, cost: fare.state === 'stale' ? `~ ${fare.amount}` : 'not available', fare };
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

export function boardOf(flights: readonly PricedFlight[], page: Paging): Board {
  const notices = fareNotices(flights.map(({ fare }) => fare));
  return { flights, page, degraded: notices.length > 0, notices };
}

/** The page when the connection service has failed. */
export function emptyBoard(number: number, size: number, error: unknown): Board {
  const cause = causeOf(error);
  const message = `The connection service is unavailable, so no flights can be listed. ${explain(cause)}`;
  const notices = [{ service: ConnectionClient.service, cause, message }];
  return { flights: [], page: { number, size, totalElements: 0, totalPages: 0 }, degraded: true, notices };
}
