interface FlightPage {
  readonly flights: readonly { readonly airline: string; readonly cost: string }[];
  readonly degraded: boolean;
  readonly notices: readonly object[];
  readonly traceId: string;
  readonly traceUrl?: string;
}

export const FARE_COMMAND =
  'DirectFlightCostServiceClient#findByAirlineAndDepartureAirportAndArrivalAirport(String,String,String)';

export const LIVE_FARES = ['420', 'not available', '300', '277'];
export const STALE_FARES = ['~ 420', 'not available', '~ 300', '~ 277'];

export async function getJson<T = any>(url: string): Promise<T> {
  const reply = await fetch(url, { headers: { accept: 'application/json' } });
  if (reply.status !== 200) throw new Error(`${url} answered ${reply.status}: ${await reply.text()}`);
  return (await reply.json()) as T;
}

export const loadPage = (gateway: string) => getJson<FlightPage>(`${gateway}/`);

export async function faresOn(gateway: string): Promise<string[]> {
  const { flights, notices } = await loadPage(gateway);
  if (flights.length === 0) throw new Error(`The page lists no flights. Its notices: ${JSON.stringify(notices)}`);
  return flights.map(({ cost }) => cost);
}

/** Adds a flight and its fare through the gateway. */
export async function addFlight(gateway: string, airline: string, cost: number): Promise<void> {
  const route = { airline, departureAirport: 'Zürich', arrivalAirport: 'Oslo' };
  const times = { departureTime: '2030-01-01T08:00:00Z', arrivalTime: '2030-01-01T10:30:00Z' };
  for (const [path, fields] of [
    ['connections/direct-flight-connections', times],
    ['costs/direct-flight-costs', { cost }],
  ] as const) {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
    const reply = await fetch(`${gateway}/api/${path}`, { ...request, body: JSON.stringify({ ...route, ...fields }) });
    if (reply.status !== 201) throw new Error(`${path} answered ${reply.status}: ${await reply.text()}`);
  }
}
