import type { ServerResponse } from 'node:http';
import { serve } from '#libs/testing';

export const CONNECTIONS = 'direct-flight-connection-service';
export const COSTS = 'direct-flight-cost-service';

/** Timeouts that a busy machine does not run into. */
export const PATIENT = {
  'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 40_000,
  'ribbon.ReadTimeout': 40_000,
  'ribbon.ConnectTimeout': 40_000,
  'tarmac.fares.time-limit': '50s',
};

export const flight = (airline: string) => ({
  airline,
  departureAirport: 'Oslo',
  arrivalAirport: 'Rome',
  departureTime: '2030-01-07T09:30:00Z',
  arrivalTime: '2030-01-07T12:45:10Z',
});

const send = (response: ServerResponse, status: number, body: unknown = {}) =>
  response.writeHead(status, { 'content-type': 'application/hal+json' }).end(JSON.stringify(body));

/** Both services in one server that a test can steer. It also collects spans. Fares go by airline. */
export async function standInServices() {
  const state = {
    flights: [] as ReturnType<typeof flight>[],
    fares: new Map<string, unknown>(),
    connectionStatus: 200,
    costStatus: 200,
    /** Fare calls are answered only once this resolves. */
    hold: Promise.resolve() as Promise<unknown>,
    fareCalls: [] as string[],
    spans: [] as any[],
    inFlight: 0,
    mostInFlight: 0,
  };
  const fareOf = (route: any) =>
    state.fares.has(route.airline) ? [{ ...route, cost: state.fares.get(route.airline) }] : [];

  const server = await serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url!, 'http://stand-in');
    const query = Object.fromEntries(searchParams);
    if (pathname === '/direct-flight-connections') {
      const [number, size, totalElements] = [Number(query['page']), Number(query['size']), state.flights.length];
      return send(response, state.connectionStatus, {
        _embedded: { directFlightConnections: state.flights.slice(number * size, (number + 1) * size) },
        page: { number, size, totalElements, totalPages: Math.ceil(totalElements / size) },
      });
    }
    if (pathname === '/api/v2/spans')
      state.spans.push(...JSON.parse(Buffer.concat(await request.toArray()).toString()));
    if (!pathname.startsWith('/direct-flight-costs')) return send(response, 200);

    state.fareCalls.push(pathname.split('/').at(-1)!);
    state.mostInFlight = Math.max(state.mostInFlight, ++state.inFlight);
    const body = Buffer.concat(await request.toArray()).toString();
    await state.hold;
    state.inFlight--;
    if (state.costStatus !== 200) return send(response, state.costStatus);
    if (body) return send(response, 200, { _embedded: { directFlightCosts: JSON.parse(body).routes.flatMap(fareOf) } });
    const [fare] = fareOf(query);
    return send(response, fare ? 200 : 404, fare);
  });

  return Object.assign(state, {
    url: server.url,
    close: server.close,
    settings: {
      ...PATIENT,
      [`${CONNECTIONS}.ribbon.listOfServers`]: server.url,
      [`${COSTS}.ribbon.listOfServers`]: server.url,
    },
    /** Everything works, with this many flights. "Air n" costs n. */
    reset(count: number) {
      const numbers = Array.from({ length: count }, (_, n) => n);
      Object.assign(state, {
        connectionStatus: 200,
        costStatus: 200,
        hold: Promise.resolve(),
        fareCalls: [],
        mostInFlight: 0,
      });
      state.flights = numbers.map((n) => flight(`Air ${n}`));
      state.fares = new Map(numbers.map((n) => [`Air ${n}`, n]));
    },
  });
}

export const boardAt = async (url: string): Promise<any> =>
  (await fetch(url, { headers: { accept: 'application/json' } })).json();
export const costsOn = (board: any): string[] => board.flights.map(({ cost }: any) => cost);
