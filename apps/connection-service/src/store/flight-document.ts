import type { Item } from '#libs/hal';
import type { Connection } from '../connection.js';

/** What changes when a flight is replaced. */
export type Content = Connection & {
  /** The names in lower case, to sort by: NeDB and FerretDB have no collations. */
  readonly lowerCase: Readonly<Record<string, string>>;
};

/** A flight as both stores keep it. This is a stored format: later releases must go on reading it. */
export type FlightDocument = Content & { readonly _id: string; readonly instantOfCreation: Date };

export function toContent(flight: Connection): Content {
  const lowerCase = {
    airline: flight.airline.toLowerCase(),
    departureAirport: flight.departureAirport.toLowerCase(),
    arrivalAirport: flight.arrivalAirport.toLowerCase(),
  };
  return { ...flight, lowerCase };
}

export function toItem(document: FlightDocument): Item<Connection> {
  const { _id, instantOfCreation, airline, departureAirport, arrivalAirport, departureTime, arrivalTime } = document;
  return {
    id: _id,
    instantOfCreation,
    fields: { airline, departureAirport, arrivalAirport, departureTime, arrivalTime },
  };
}
