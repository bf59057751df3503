// Flight n and its fare follow from n alone, so every machine gets the same timetable, and a larger one starts with
// the smaller. Users' stores hold these rows: a change here would mix two timetables in them.

const CITIES = `Abu Dhabi, Accra, Amsterdam, Athens, Auckland, Bangkok, Barcelona, Beijing, Belgrade, Bergen, Bogotá,
  Boston, Brussels, Bucharest, Budapest, Buenos Aires, Cairo, Cape Town, Casablanca, Chicago, Copenhagen, Dakar, Delhi,
  Denver, Doha, Dublin, Düsseldorf, Edinburgh, Geneva, Hamburg, Hanoi, Havana, Helsinki, Honolulu, Istanbul, Jakarta,
  Kraków, Lagos, Lima, Lisbon, Ljubljana, London, Los Angeles, Lyon, Madrid, Manila, Melbourne, Mexico City, Miami,
  Milan, Montréal, Mumbai, Nairobi, Naples, Osaka, Oslo, Paris, Perth, Porto, Reykjavík, Riga, Rome, Santiago,
  São Paulo, Seattle, Seoul, Singapore, Sofia, Stockholm, Sydney, Taipei, Tallinn, Tokyo, Toronto, Tunis, Vancouver,
  Vienna, Vilnius, Warsaw, Zürich`.split(/,\s+/);

const AIRLINES = ['Avocet', 'Curlew', 'Dunlin', 'Fulmar', 'Godwit', 'Lapwing', 'Plover', 'Wigeon'].flatMap((bird) =>
  ['Air', 'Airways', 'Express', 'Wings'].map((kind) => `${bird} ${kind}`),
);

const ROUTES = AIRLINES.length * CITIES.length * (CITIES.length - 1);
/** It shares no factor with ROUTES, so stepping by it meets every route once, and neighbours look unrelated. */
const STRIDE = 125_003;

/** Each flight has a route of its own, and so a fare of its own. */
export const MOST_FLIGHTS = 200_000;

const FIRST_DEPARTURE_MS = Date.UTC(2030, 0, 7, 6);
const MINUTE_MS = 60_000;
/** Far above the ids that the cost service hands out. */
const FARE_ID_BASE = 1_000_000_000;

type Route = Record<'airline' | 'departureAirport' | 'arrivalAirport', string>;
type SeededFlight = Route & Record<'id' | 'departureTime' | 'arrivalTime', string>;
type SeededFare = Route & { id: string; cost: number };

function legOf(n: number): { route: Route; minutes: number } {
  const index = (n * STRIDE) % ROUTES;
  const pair = Math.floor(index / AIRLINES.length);
  const from = pair % CITIES.length;
  const to = (from + 1 + Math.floor(pair / CITIES.length)) % CITIES.length;
  const airline = AIRLINES[index % AIRLINES.length] ?? '';
  const route = { airline, departureAirport: CITIES[from] ?? '', arrivalAirport: CITIES[to] ?? '' };
  return { route, minutes: 45 + 5 * (((from + 1) * (to + 1)) % 139) };
}

/** `n` counts from 1. */
export function flightNumber(n: number): SeededFlight {
  const { route, minutes } = legOf(n);
  const departureMs = FIRST_DEPARTURE_MS + (n - 1) * 5 * MINUTE_MS;
  return {
    id: `seed-${String(n).padStart(6, '0')}`,
    ...route,
    departureTime: new Date(departureMs).toISOString(),
    arrivalTime: new Date(departureMs + minutes * MINUTE_MS).toISOString(),
  };
}

export function fareNumber(n: number): SeededFare {
  const { route, minutes } = legOf(n);
  return { id: String(FARE_ID_BASE + n), ...route, cost: 19 + minutes + ((n * 37) % 101) };
}
