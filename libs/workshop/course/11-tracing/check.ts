// The lesson's 16 flights. The check itself is check.yml.
import { type Lab, need } from 'tarmac/lesson';

const AIRLINE = 'Tarmac Lesson Air';
const CITIES = 'Athens Bern Cairo Dublin Faro Graz Hanoi Izmir Jaipur Kyoto Lima Malta Nice Oslo Porto Quito'.split(
  ' ',
);
const flightPath = (city: string): string => `direct-flight-connections/tarmac-lesson-${city}`;

interface Found {
  _embedded?: { directFlightCosts: { _links: { self: { href: string } } }[] };
}

type Request = [method: string, path: string, body?: object];

async function write(lab: Lab, app: string, requests: readonly Request[]): Promise<void> {
  const [instance] = await lab.instances(app);
  for (const [method, path, body] of requests) {
    const reply = await lab.ask(instance, path, method, body);
    // Whatever is there already, or gone already, is as it should be.
    need(
      [200, 201, 204, 404, 409].includes(reply.status),
      `${app} did not take the lesson's flights: ${reply.status} ${reply.text.slice(0, 400)}`,
    );
  }
}

export async function prepare(lab: Lab): Promise<void> {
  const route = (city: string): object => ({ airline: AIRLINE, departureAirport: 'Berlin', arrivalAirport: city });
  const times = { departureTime: '2030-01-07T09:30:00Z', arrivalTime: '2030-01-07T12:45:00Z' };
  const flights = CITIES.map((city): Request => ['PUT', flightPath(city), { ...route(city), ...times }]);
  const fare = (city: string, index: number): object => ({ ...route(city), cost: 90 + 15 * index });
  const fares = CITIES.map((city, index): Request => ['POST', 'direct-flight-costs', fare(city, index)]);
  await Promise.all([write(lab, 'connection-service', flights), write(lab, 'cost-service', fares)]);
}

export async function cleanUp(lab: Lab): Promise<void> {
  const [costs] = await lab.instances('cost-service');
  const search = `direct-flight-costs/search/findByAirline?airline=${encodeURIComponent(AIRLINE)}`;
  const stored = ((await lab.ask(costs, search)).json as Found | undefined)?._embedded?.directFlightCosts ?? [];
  const flights = CITIES.map((city): Request => ['DELETE', flightPath(city)]);
  const fares = stored.map(({ _links }): Request => ['DELETE', new URL(_links.self.href).pathname]);
  await Promise.all([write(lab, 'connection-service', flights), write(lab, 'cost-service', fares)]);
}
