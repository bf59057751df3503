// Reads the JSON of the frontend's page. k6 loads this file as it is, so it imports nothing, not even zod.

export const PAGE_PATH = '/?format=json';
export const PAGE_TIMEOUT_MS = 15_000;

interface ListedFlight {
  readonly airline: string;
  readonly departureAirport: string;
  readonly arrivalAirport: string;
  readonly cost: string;
  readonly fare: { readonly state: string; readonly ageMs?: number };
}

export interface FlightPage {
  readonly flights: readonly ListedFlight[];
  /** Whether any fallback was used. */
  readonly degraded: boolean;
  /** One for each service that failed. The frontend always sends the list; a gateway's own fallback may not. */
  readonly notices?: readonly { readonly cause: string; readonly message: string }[];
}

const fieldsOf = (value: unknown): Record<string, unknown> => Object(value) as Record<string, unknown>;
const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

function readFlight({ airline, departureAirport, arrivalAirport, cost, fare }: Record<string, unknown>): ListedFlight {
  const { state, ageMs } = fieldsOf(fare);
  return {
    airline: textOf(airline),
    departureAirport: textOf(departureAirport),
    arrivalAirport: textOf(arrivalAirport),
    cost: textOf(cost),
    fare: { state: textOf(state), ageMs: typeof ageMs === 'number' ? ageMs : undefined },
  };
}

/** Undefined unless `json` lists flights. Anything may answer at a gateway, so a text that is missing reads as empty. */
export function readFlightPage(json: unknown): FlightPage | undefined {
  const { flights, degraded, notices } = fieldsOf(json);
  if (!Array.isArray(flights)) return undefined;
  return {
    flights: flights.map(fieldsOf).map(readFlight),
    degraded: degraded === true,
    notices: Array.isArray(notices)
      ? notices.map(fieldsOf).map(({ cause, message }) => ({ cause: textOf(cause), message: textOf(message) }))
      : undefined,
  };
}

/** `missing` fares could not be fetched and were not remembered. A route that has no fare is not among them. */
type FareCounts = Readonly<Record<'live' | 'stale' | 'missing', number>>;

export function countFares({ flights }: FlightPage): FareCounts {
  const count = (state: string): number => flights.filter(({ fare }) => fare.state === state).length;
  return { live: count('live'), stale: count('stale'), missing: count('unavailable') };
}

export interface PageResult extends FareCounts {
  readonly outcome: 'served' | 'limited' | 'failed';
  /** Why it failed, in a few words. */
  readonly cause?: string;
}

const NO_FARES: FareCounts = { live: 0, stale: 0, missing: 0 };

export const failedPage = (cause: string): PageResult => ({ outcome: 'failed', cause, ...NO_FARES });

function pageIn(body: string): FlightPage | undefined {
  try {
    return readFlightPage(JSON.parse(body));
  } catch {
    return undefined;
  }
}

/** Judges the gateway's answer as a visitor would: a 200 that has lost its flights is a failed page too. */
export function judgePage(status: number, body: string): PageResult {
  if (status === 429) return { outcome: 'limited', ...NO_FARES };
  if (status !== 200) return failedPage(status === 0 ? 'no answer' : `status ${status}`);
  const page = pageIn(body);
  if (!page) return failedPage('not the flight page');
  if (page.flights.length === 0 && page.degraded) return failedPage('no flights');
  return { outcome: 'served', ...countFares(page) };
}

export const isHealthy = ({ outcome, stale, missing }: PageResult): boolean =>
  outcome === 'served' && stale + missing === 0;
