import type { FlightRow, VisitorPage } from '../../screen/details.js';
import { Resource } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { timeText } from '../kit/format.js';
import { badge, empty, note, panel, scroller } from '../kit/parts.js';
import { redraw } from '../kit/redraw.js';
import { linkTo } from '../route.js';

/** A little under two snapshots, so that every second one brings a visit. */
const RELOAD_MS = 1700;

const page = new Resource<VisitorPage>();
let isReloading = true;

function flightRow({ airline, departureAirport, arrivalAirport, cost, fare }: FlightRow): View {
  const age =
    fare.ageMs !== undefined && ` · fare is ${timeText(Math.max(1, Math.round(fare.ageMs / 1000)) * 1000)} old`;
  return h(
    'li.flight',
    { class: `fare-${fare.state}` },
    h('span.way', {}, h('b', {}, `${departureAirport} → ${arrivalAirport}`), h('small', {}, airline, age)),
    h('span.cost', {}, cost),
  );
}

function verdict({ flights, notices }: VisitorPage): View {
  const has = (state: string): boolean => flights.some(({ fare }) => fare.state === state);
  if (notices.length === 0) return badge('good', 'live fares');
  if (flights.length === 0) return badge('bad', 'no flights');
  if (has('live')) return badge('warn', 'partly live');
  return has('stale') ? badge('warn', 'last known fares') : badge('bad', 'no fares');
}

function content(visit: VisitorPage): Child {
  const { flights, notices } = visit;
  if (flights.length > 0) return h('ul', { title: notices.join(' ') || undefined }, flights.map(flightRow));
  return notices.length > 0 ? notices.map((notice) => note('bad', notice)) : empty('The timetable is empty.');
}

export function flightsPanel(): View {
  const { value: visit, problem } = page.follow('/screen/flights', isReloading ? RELOAD_MS : Infinity);
  const click = (): void => {
    isReloading = !isReloading;
    redraw();
  };
  const title = 'Loads the page through the gateway every two seconds. Switch it off for a quiet sandbox.';
  return panel(
    'flights',
    'Flight page',
    visit && verdict(visit),
    scroller('Flights', visit ? content(visit) : empty(problem ?? 'Loading the page…')),
    h(
      'footer',
      {},
      h(
        'button.switch',
        { type: 'button', role: 'switch', 'aria-checked': isReloading, title, on: { click } },
        h('span.knob', {}),
        'Reload',
      ),
      visit?.status !== undefined && h('span.took', {}, `${visit.status} in ${timeText(visit.tookMs)}`),
      visit?.traceId && h('a', { href: linkTo('traces', visit.traceId) }, 'Explain this page'),
    ),
  );
}
