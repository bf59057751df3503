import { LRUCache } from 'lru-cache';
import { ConnectionClient, CostClient, type Paging } from '#libs/flights';
import type { Board, PricedFlight } from '../flights/board.js';

export interface PageData extends Board {
  readonly traceId?: string;
  readonly traceUrl?: string;
}

const AGE_UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
] as const;

export function ageText(ageMs: number): string {
  const [unit, unitMs] = AGE_UNITS.find(([, length]) => ageMs >= length) ?? ['s', 1000];
  return `${Math.floor(ageMs / unitMs)} ${unit} ago`;
}

const dateFormat = new Intl.DateTimeFormat('en-US', {
  weekday: 'short',
  month: 'short',
  day: '2-digit',
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  hourCycle: 'h23',
  timeZoneName: 'short',
  year: 'numeric',
});

/** Java's date text in the server's zone, `Mon Jan 07 09:30:00 UTC 2030`, cut so that the clock time can stand out. */
function timeView(instant: string): object {
  const part = Object.fromEntries(dateFormat.formatToParts(new Date(instant)).map(({ type, value }) => [type, value]));
  return {
    instant,
    day: `${part['weekday']} ${part['month']} ${part['day']}`,
    clock: `${part['hour']}:${part['minute']}`,
    rest: `:${part['second']} ${part['timeZoneName']} ${part['year']}`,
  };
}

/** Formatting a date is the dearest step in drawing the page, and the same flights are shown again and again. */
const timeViews = new LRUCache<string, object>({ max: 2000, memoMethod: timeView });

function rowView(flight: PricedFlight): object {
  const { airline, fare } = flight;
  return {
    ...flight,
    tailColour: [...airline].reduce((sum, character) => sum + character.charCodeAt(0), 0) % 6,
    departure: timeViews.memo(flight.departureTime),
    arrival: timeViews.memo(flight.arrivalTime),
    age: fare.state === 'stale' ? ageText(fare.ageMs) : undefined,
  };
}

/** A query alone, so that it leads to the same page under whatever prefix a gateway serves it. */
const linkTo = (number: number, size: number): string => `?page=${number}&size=${size}`;

function pagerView({ number, size, totalPages }: Paging): object | undefined {
  const last = totalPages - 1;
  if (totalPages === 0 || (totalPages === 1 && number === 0)) return undefined;
  const near = [0, number - 1, number, number + 1, last].filter((page) => page >= 0 && page <= last);
  const shown = [...new Set(near)].sort((a, b) => a - b);
  return {
    previous: number > 0 ? linkTo(Math.min(number - 1, last), size) : undefined,
    next: number < last ? linkTo(number + 1, size) : undefined,
    pages: shown.map((page, index) => ({
      label: page + 1,
      href: linkTo(page, size),
      isCurrent: page === number,
      afterGap: page - (shown[index - 1] ?? page) > 1,
    })),
  };
}

function summaryOf({ flights, page: { number, size, totalElements } }: Board): string {
  if (flights.length === totalElements) return `${totalElements} direct ${totalElements === 1 ? 'flight' : 'flights'}`;
  return `Flights ${number * size + 1} to ${number * size + flights.length} of ${totalElements}`;
}

function emptyTextOf({ degraded, page }: Board): string {
  if (degraded) return 'The flights will be back when the connection service is.';
  return page.totalElements > 0 ? 'This page is past the end of the timetable.' : 'The timetable is empty.';
}

function statusView({ flights, notices }: Board): object[] {
  const failed = (service: string): boolean => notices.some((notice) => notice.service === service);
  const fares = (): object => {
    if (flights.length === 0) return { tone: 'idle', text: 'not asked' };
    if (!failed(CostClient.service)) return { tone: 'good', text: 'live' };
    if (flights.some(({ fare }) => fare.state === 'live')) return { tone: 'warn', text: 'partly live' };
    if (flights.some(({ fare }) => fare.state === 'stale')) return { tone: 'warn', text: 'last known' };
    return { tone: 'bad', text: 'down' };
  };
  const timetable = failed(ConnectionClient.service) ? { tone: 'bad', text: 'down' } : { tone: 'good', text: 'live' };
  return [
    { name: 'Timetable', ...timetable },
    { name: 'Fares', ...fares() },
  ];
}

/** All that the template prints. It only loops and chooses, and Handlebars escapes every value. */
export function pageView(data: PageData): object {
  const { flights, page, notices, traceId, traceUrl } = data;
  return {
    statuses: statusView(data),
    notices: notices.map((notice) => ({ ...notice, tone: notice.service === CostClient.service ? 'warn' : 'bad' })),
    rows: flights.map(rowView),
    ...(flights.length > 0 ? { summary: summaryOf(data) } : { emptyText: emptyTextOf(data) }),
    pager: pagerView(page),
    jsonHref: `${linkTo(page.number, page.size)}&format=json`,
    traceId,
    traceUrl,
  };
}
