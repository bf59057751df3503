import { type FlightDocument, toDocument } from './flight-document.js';

const HOUR_MS = 3_600_000;

const TIMETABLE = [
  ['Lufthansa', 'Frankfurt', 'Moskau', 8],
  ['Lufthansa', 'Munich', 'New York', 16],
  ['Lufthansa', 'Berlin', 'Moskau', 7],
  ['Air Berlin', 'Berlin', 'Prag', 2],
] as const;

/** The flights of a new store. Their ids are fixed, so two instances that both insert them end up with one set. */
export function sampleFlights(now: Date): FlightDocument[] {
  return TIMETABLE.map(([airline, departureAirport, arrivalAirport, hours], index) => {
    const arrivalTime = new Date(now.getTime() + hours * HOUR_MS);
    const id = String(index + 1).padStart(24, '0');
    return toDocument({ id, airline, departureAirport, arrivalAirport, departureTime: now, arrivalTime }, now);
  });
}
