import type { Item, NewItem, Order } from '#libs/hal';
import type { Connection } from '../connections/connection.js';

/** What changes when a flight is replaced. */
type Content = Connection & {
  /** The names in lower case, to sort by: NeDB and FerretDB have no collations. */
  readonly lowerCase: Readonly<Record<string, string>>;
};

/** A flight as both stores keep it. This is a stored format: later releases must go on reading it. */
export type FlightDocument<Id = string> = Content & { readonly _id: Id; readonly instantOfCreation: Date };

export type Sort = Record<string, 1 | -1>;

/** The order of a page that asks for none, and of flights that its sort leaves tied. */
export const BY_CREATION: Sort = { instantOfCreation: 1, _id: 1 };

export function fieldsOf(flight: Connection): Connection {
  const { airline, departureAirport, arrivalAirport, departureTime, arrivalTime } = flight;
  return { airline, departureAirport, arrivalAirport, departureTime, arrivalTime };
}

export function toContent(flight: Connection): Content {
  const lowerCase = {
    airline: flight.airline.toLowerCase(),
    departureAirport: flight.departureAirport.toLowerCase(),
    arrivalAirport: flight.arrivalAirport.toLowerCase(),
  };
  return { ...flight, lowerCase };
}

export function toDocument({ id, ...flight }: NewItem<Connection>, instantOfCreation: Date): FlightDocument {
  return { _id: id, instantOfCreation, ...toContent(flight) };
}

export function toItem(document: FlightDocument<{ toString(): string }>): Item<Connection> {
  return { id: document._id.toString(), instantOfCreation: document.instantOfCreation, ...fieldsOf(document) };
}

export function toSort(orders: readonly Order[]): Sort {
  const sort: Sort = {};
  for (const { property, descending, ignoreCase } of orders) {
    const field = property === 'id' ? '_id' : property;
    sort[ignoreCase ? `lowerCase.${field}` : field] = descending ? -1 : 1;
  }
  for (const field of Object.keys(BY_CREATION)) sort[field] ??= 1;
  return sort;
}
