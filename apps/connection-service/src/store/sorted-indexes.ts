import type { FlightDocument, Sort } from './flight-document.js';

type Compare = (a: FlightDocument, b: FlightDocument) => number;
type Key = string | number;

/** An index costs 8 bytes for each flight. Beyond this many, the one that was used longest ago goes. */
const MOST_INDEXES = 8;

function keyReader(path: string): (flight: FlightDocument) => Key {
  const [field, inner] = path.split('.') as [keyof FlightDocument, string?];
  if (inner !== undefined) return (flight) => flight.lowerCase?.[inner] ?? '';
  return (flight) => (flight[field]?.valueOf() as Key | undefined) ?? '';
}

function comparing(sort: Sort): Compare {
  const orders = Object.entries(sort).map(([path, sign]) => ({ keyOf: keyReader(path), sign }));
  return (a, b) => {
    for (const { keyOf, sign } of orders) {
      const left = keyOf(a);
      const right = keyOf(b);
      if (left !== right) return left < right ? -sign : sign;
    }
    return 0;
  };
}

/** Where the flight is, or where it belongs. */
function placeOf(flight: FlightDocument, sorted: readonly FlightDocument[], compare: Compare): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compare(sorted[middle] as FlightDocument, flight) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The flights in each order that pages have asked for, so that a page is a slice. NeDB's own indexes only look values
 * up: for every page it would sort all the flights again. Each sort must include `_id`, so that no two are tied.
 */
export class SortedIndexes {
  private readonly indexes = new Map<string, { readonly compare: Compare; readonly sorted: FlightDocument[] }>();

  /** `all` gives a new array. It is read when an order is first asked for. */
  constructor(private readonly all: () => FlightDocument[]) {}

  slice(sort: Sort, skip: number, limit: number): FlightDocument[] {
    const name = JSON.stringify(sort);
    const compare = comparing(sort);
    const index = this.indexes.get(name) ?? { compare, sorted: this.all().sort(compare) };
    this.indexes.delete(name);
    this.indexes.set(name, index);
    for (const stale of [...this.indexes.keys()].slice(0, -MOST_INDEXES)) this.indexes.delete(stale);
    return index.sorted.slice(skip, skip + limit);
  }

  /** Follows one write. An insert has no `before`, and a removal no `after`. */
  replace(before: FlightDocument | undefined, after: FlightDocument | undefined): void {
    if (before === after) return;
    for (const { compare, sorted } of this.indexes.values()) {
      if (before) sorted.splice(placeOf(before, sorted, compare), 1);
      if (after) sorted.splice(placeOf(after, sorted, compare), 0, after);
    }
  }
}
