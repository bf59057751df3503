import { z } from 'zod';
import { timeText } from '#libs/core';
import { need } from '../hint.js';
import type { Lab } from '../lab/lab.js';
import { describeReply } from '../lab/words.js';
import type { Lesson } from '../lesson.js';

const FILE = 'config/flight-aggregation-frontend.yml';
const FAR_AWAY = { service: 'cost-service', latency: '100ms' };

const AIRLINE = 'Tarmac Lesson Air';
const CITIES = 'Athens Bern Cairo Dublin Faro Graz Hanoi Izmir Jaipur Kyoto Lima Malta Nice Oslo Porto Quito'.split(
  ' ',
);
const flightPath = (city: string): string => `direct-flight-connections/tarmac-lesson-${city}`;

const found = z.object({
  _embedded: z.object({
    directFlightCosts: z.array(z.object({ _links: z.object({ self: z.object({ href: z.url() }) }) })),
  }),
});

type Request = [method: string, path: string, body?: object];

async function write(lab: Lab, app: string, requests: readonly Request[]): Promise<void> {
  const [instance] = await lab.instances(app);
  for (const [method, path, body] of requests) {
    const reply = await lab.ask(instance, path, method, body);
    // Whatever is there already, or gone already, is as it should be.
    need(
      [200, 201, 204, 404, 409].includes(reply.status),
      `${app} did not take the lesson's flights: ${describeReply(reply)}`,
    );
  }
}

export const tracing: Lesson = {
  id: 'tracing',
  title: 'Tracing a slow page',
  minutes: 15,
  idea: [
    'A page is slow. Four services had a hand in it, each has a log of its own, and each says that it was quick. Who is right?',
    'Tracing follows one request through them all. The gateway gives it an id, which travels along in a header of every call. Each service reports what it did under that id, with a start and a length: a span. Put on one time line, the spans are a trace. Bars below each other ran together, and bars like stairs waited for each other.',
    'For this lesson the timetable has 16 more flights, so a page shows 20. They go when the lesson ends.',
  ],
  files: {
    [FILE]: `tarmac:
  fares:
    # The cost service's team asked us not to send more than this at once.
    max-concurrent-calls: 2
    # true gathers the questions of one page into one call.
    collapse: false
`,
  },
  predict: {
    question:
      'The cost service moves to another city, and each call to it takes 100 ms longer. How much longer does the page take?',
    options: ['100 ms', 'About 1 s', 'About 2 s'],
    answer: 1,
    because: 'The page asks once for each of 20 flights, two at a time. That is ten rounds of 100 ms.',
  },
  break: [
    {
      text: 'On one machine, a call costs so little that nobody counts them.',
      run: { visit: {} },
      shows: /200 20 flights/,
    },
    { text: 'Move the cost service away.', run: { fault: FAR_AWAY } },
  ],
  observe: [
    {
      text: 'The page takes over a second, although no call to the cost service takes much more than 100 ms.',
      run: { visit: {} },
      shows: /1 × +[\d.]+ s {2}200 20 flights/,
    },
    {
      text: 'Open that trace. Find the one call for the timetable, and then the stairs. How many steps have they? How much of each is spent in the database?',
    },
  ],
  task: [
    'One call for a list and then one for each of its N rows is known as the N+1 problem. Make the page quick by asking less often: at most two calls for all its fares.',
  ],
  solution: [
    {
      text: 'More calls at once would hide the stairs, and leave the cost service all the work. Ask for the 20 fares in one call.',
      edit: { file: FILE, from: '    collapse: false', to: '    collapse: true' },
    },
    {
      text: 'Open this trace beside the first.',
      run: { visit: {} },
      shows: /200 20 flights[^]* 1 × .*frontend → cost-service/,
    },
  ],
  takeaway:
    "Each service's own figures can be fine while the page is slow. Only a trace shows how many calls there were, and which waited for which.",
  further:
    'Let one call in ten fail. How many pages lose a fare with 20 calls, and how many with one? How many fares do they lose?',
  sources: [
    { path: 'apps/frontend/src/flights/flights.service.ts', why: 'Both ways of asking' },
    { path: 'libs/patterns/breaker/src/collapser.ts', why: 'Gathering many questions into one call' },
    { path: 'libs/patterns/tracing/src/propagation.ts', why: 'The headers that carry the id' },
  ],

  async prepare(lab) {
    const route = (city: string): object => ({ airline: AIRLINE, departureAirport: 'Berlin', arrivalAirport: city });
    const times = { departureTime: '2030-01-07T09:30:00Z', arrivalTime: '2030-01-07T12:45:00Z' };
    const flights = CITIES.map((city): Request => ['PUT', flightPath(city), { ...route(city), ...times }]);
    const fare = (city: string, index: number): object => ({ ...route(city), cost: 90 + 15 * index });
    const fares = CITIES.map((city, index): Request => ['POST', 'direct-flight-costs', fare(city, index)]);
    await Promise.all([write(lab, 'connection-service', flights), write(lab, 'cost-service', fares)]);
    return {};
  },

  async cleanUp(lab) {
    const [costs] = await lab.instances('cost-service');
    const search = `direct-flight-costs/search/findByAirline?airline=${encodeURIComponent(AIRLINE)}`;
    const stored = found.safeParse((await lab.ask(costs, search)).json).data?._embedded.directFlightCosts ?? [];
    const flights = CITIES.map((city): Request => ['DELETE', flightPath(city)]);
    const fares = stored.map(({ _links }): Request => ['DELETE', new URL(_links.self.href).pathname]);
    await Promise.all([write(lab, 'connection-service', flights), write(lab, 'cost-service', fares)]);
  },

  async check(lab) {
    const reply = await lab.withFault(FAR_AWAY, () =>
      lab.livePage((seen) => `The fares must stay live, but the page gave: ${seen}`),
    );
    const flights = reply.page?.flights.length ?? 0;
    need(
      flights >= CITIES.length,
      `The page has only ${flights} flights. Start the lesson again to bring the others back.`,
    );
    const { length } = await lab.fareCallsBehind([reply]);
    const seen = `A page of ${flights} flights took ${timeText(reply.ms)}`;
    need(
      length <= 2,
      `${seen}, and its trace has ${length} calls to the cost service. Sending more at once does not make them fewer. Can one call ask for many fares?`,
    );
    return `${seen}, with ${length === 1 ? 'one call' : 'two calls'} for all its fares.`;
  },
};
