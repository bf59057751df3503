import type nedb from '@seald-io/nedb';
import { StoreFullError, StoreUnavailableError } from '#libs/hal';
import type { Filter, FlightCollection, Sort } from './document-repository.js';
import type { Content, FlightDocument } from './flight-document.js';
import { SortedIndexes } from './sorted-indexes.js';

export type Flights = nedb.default<FlightDocument>;

/** NeDB's typings leave its indexes out. They alone hand out one document itself, and not a copy. */
interface Indexed {
  readonly indexes: { readonly _id: { getMatching(id: string): FlightDocument[] } };
}

/** NeDB appends a line for every change. The file is written anew once the changes outnumber this and the flights. */
const LEAST_CHANGES_PER_COMPACTION = 1000;

export function unavailable(error: unknown): never {
  throw error instanceof Error && 'syscall' in error ? new StoreUnavailableError('The embedded store', error) : error;
}

/** NeDB, with a count and sorted indexes beside it. Calls take turns, so that none finds the two apart. */
export class NedbCollection implements FlightCollection {
  private readonly sorted: SortedIndexes;
  private size: number;
  private changes = 0;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly flights: Flights,
    private readonly maxFlights: number,
  ) {
    this.sorted = new SortedIndexes(() => flights.getAllData());
    this.size = flights.getAllData().length;
  }

  count(): Promise<number> {
    return this.inTurn(() => this.size);
  }

  page(sort: Sort, skip: number, limit: number): Promise<FlightDocument[]> {
    return this.inTurn(() => this.sorted.slice(sort, skip, limit));
  }

  find(filter: Filter, sort: Sort = {}): Promise<FlightDocument[]> {
    return this.inTurn(() => this.flights.findAsync(filter).sort(sort).execAsync());
  }

  insert(documents: readonly FlightDocument[]): Promise<number> {
    return this.inTurn(async () => {
      const fresh = new Map<string, FlightDocument>();
      for (const document of documents) {
        if (!fresh.has(document._id) && !this.stored(document._id)) fresh.set(document._id, document);
      }
      if (fresh.size === 0) return 0;
      if (this.size + fresh.size > this.maxFlights) {
        const remedy = 'Delete some, raise tarmac.max-embedded-flights, or set spring.data.mongodb.uri.';
        throw new StoreFullError(`The embedded store is full: it takes ${this.maxFlights} flights. ${remedy}`);
      }
      await this.write([...fresh.keys()], () => this.flights.insertAsync([...fresh.values()]));
      return fresh.size;
    });
  }

  async update(filter: Filter & { _id: string }, content: Content): Promise<FlightDocument | undefined> {
    const options = { returnUpdatedDocs: true } as const;
    const result = await this.change(filter._id, () => this.flights.updateAsync(filter, { $set: content }, options));
    return result.affectedDocuments ?? undefined;
  }

  async remove(id: string): Promise<boolean> {
    return (await this.change(id, () => this.flights.removeAsync({ _id: id }, {}))) > 0;
  }

  private change<T>(id: string, work: () => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      if (++this.changes >= Math.max(LEAST_CHANGES_PER_COMPACTION, this.size)) {
        this.changes = 0;
        await this.flights.compactDatafileAsync();
      }
      return this.write([id], work);
    });
  }

  /** NeDB changes its memory first, so the indexes follow that even if the file then fails. */
  private async write<T>(ids: readonly string[], work: () => Promise<T>): Promise<T> {
    const before = ids.map((id) => this.stored(id));
    try {
      return await work();
    } finally {
      for (const [index, id] of ids.entries()) {
        const after = this.stored(id);
        this.sorted.replace(before[index], after);
        this.size += Number(after !== undefined) - Number(before[index] !== undefined);
      }
    }
  }

  private stored(id: string): FlightDocument | undefined {
    return (this.flights as unknown as Indexed).indexes._id.getMatching(id)[0];
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work).catch(unavailable);
    this.lastTurn = turn.catch(() => {});
    return turn;
  }
}
