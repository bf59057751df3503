import { constants, existsSync } from 'node:fs';
import { access, stat, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import nedb from '@seald-io/nedb';
import { CodedError, isDiskFull, move, remove } from '#libs/core';
import { type Item, type Page, type PageRequest, StoreFullError, StoreUnavailableError } from '#libs/hal';
import type { Connection } from '../connections/connection.js';
import { ConnectionsRepository, type StoreContext } from '../connections/connections.repository.js';
import { checkDataFile } from './data-file.js';
import { fieldsOf, type FlightDocument, toContent, toItem, toSort } from './flight-document.js';
import { lockFolder } from './folder-lock.js';
import { sampleFlights } from './samples.js';
import { SortedIndexes } from './sorted-indexes.js';

/** The package's typings describe an ES module, but it is CommonJS. */
const Datastore = nedb as unknown as typeof nedb.default;
type Flights = nedb.default<FlightDocument>;

/** NeDB's typings leave its indexes out. They alone hand out one document itself, and not a copy. */
interface Indexed {
  readonly indexes: { readonly _id: { getMatching(id: string): FlightDocument[] } };
}

/** NeDB appends a line for every change. The file is written anew once the changes outnumber this and the flights. */
const LEAST_CHANGES_PER_COMPACTION = 1000;

const classify = (error: unknown): unknown =>
  error instanceof Error && 'syscall' in error ? new StoreUnavailableError('The embedded store', error) : error;

/**
 * Keeps the flights in memory and in one file. A write is in the file before it is acknowledged. Beside NeDB are a
 * count and sorted indexes, and calls take turns, so that none finds them apart.
 */
export class NedbRepository extends ConnectionsRepository {
  private readonly sorted: SortedIndexes;
  private size: number;
  private changes = 0;
  /** Set while the file may end in part of a write that failed: its length without that. */
  private soundBytes: number | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly flights: Flights,
    private readonly options: { file: string; maxFlights: number; unlock: () => void },
    context: StoreContext,
  ) {
    super(context, { remote: { serviceName: 'nedb' }, classify, ping: () => access(options.file, constants.W_OK) });
    this.sorted = new SortedIndexes(() => flights.getAllData());
    this.size = flights.getAllData().length;
  }

  page({ number, size, sort }: PageRequest): Promise<Page<Connection>> {
    const slice = (): FlightDocument[] => this.sorted.slice(toSort(sort), number * size, size);
    return this.call('list', () => this.inTurn(() => ({ items: slice().map(toItem), total: this.size })));
  }

  async get(id: string): Promise<Item<Connection> | null> {
    const found = await this.call('get', () => this.inTurn(() => this.stored(id)));
    return found ? toItem(found) : null;
  }

  async replace(id: string, flight: Connection, expected?: Connection): Promise<Item<Connection> | null> {
    const filter = { _id: id, ...(expected && fieldsOf(expected)) };
    const { affectedDocuments: replaced } = await this.call('replace', () =>
      this.change(id, () => this.flights.updateAsync(filter, { $set: toContent(flight) }, { returnUpdatedDocs: true })),
    );
    return replaced ? toItem(replaced) : null;
  }

  async delete(id: string): Promise<boolean> {
    return (await this.call('delete', () => this.change(id, () => this.flights.removeAsync({ _id: id }, {})))) > 0;
  }

  onApplicationShutdown(): Promise<void> {
    return this.inTurn(this.options.unlock);
  }

  protected add(documents: readonly FlightDocument[]): Promise<number> {
    const { maxFlights } = this.options;
    return this.inTurn(async () => {
      const fresh = new Map<string, FlightDocument>();
      for (const document of documents) {
        if (!fresh.has(document._id) && !this.stored(document._id)) fresh.set(document._id, document);
      }
      if (fresh.size === 0) return 0;
      if (this.size + fresh.size > maxFlights) {
        const remedy = 'Delete some, raise tarmac.max-embedded-flights, or set spring.data.mongodb.uri.';
        throw new StoreFullError(`The embedded store is full: it takes ${maxFlights} flights. ${remedy}`);
      }
      await this.write([...fresh.keys()], () => this.flights.insertAsync([...fresh.values()]));
      return fresh.size;
    });
  }

  private change<T>(id: string, work: () => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      if (++this.changes >= Math.max(LEAST_CHANGES_PER_COMPACTION, this.size)) await this.compact();
      return this.write([id], work);
    });
  }

  /** It needs room for a second copy. Without that, the file stays as it is, and one more line may still fit. */
  private async compact(): Promise<void> {
    this.changes = 0;
    await this.cutBack();
    await this.flights.compactDatafileAsync().catch(() => remove(`${this.options.file}~`));
  }

  /** A write happens in memory and in the file, or in neither. */
  private async write<T>(ids: readonly string[], work: () => Promise<T>): Promise<T> {
    await this.cutBack();
    const before = ids.map((id) => this.stored(id));
    const { size: soundBytes } = await stat(this.options.file);
    try {
      return await work();
    } catch (error) {
      await this.undo(ids, before[0], soundBytes);
      throw error;
    } finally {
      for (const [index, id] of ids.entries()) {
        const after = this.stored(id);
        this.sorted.replace(before[index], after);
        this.size += Number(after !== undefined) - Number(before[index] !== undefined);
      }
    }
  }

  /**
   * NeDB changes its memory first, and a full disk may leave half a line in the file. A write is to one stored flight,
   * or to new ones. Taking it back makes NeDB append again, so the file is cut back before and after.
   */
  private async undo(ids: readonly string[], stored: FlightDocument | undefined, soundBytes: number): Promise<void> {
    const putBack = (): Promise<unknown> =>
      stored
        ? this.flights.updateAsync({ _id: stored._id }, stored, { upsert: true })
        : this.flights.removeAsync({ _id: { $in: ids } }, { multi: true });
    for (const step of [() => this.cutBack(), putBack, () => this.cutBack()]) {
      this.soundBytes = soundBytes;
      await step().catch(() => {});
    }
  }

  /** No line may be added behind half of one. */
  private async cutBack(): Promise<void> {
    if (this.soundBytes !== undefined) await truncate(this.options.file, this.soundBytes);
    this.soundBytes = undefined;
  }

  private stored(id: string): FlightDocument | undefined {
    return (this.flights as unknown as Indexed).indexes._id.getMatching(id)[0];
  }

  private inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.catch(() => {});
    return turn;
  }
}

async function load(filename: string): Promise<Flights> {
  const flights = new Datastore<FlightDocument>({ filename, corruptAlertThreshold: 0 });
  await flights.loadDatabaseAsync();
  return flights;
}

/** The file gets its name only when it is complete, so its presence says that the samples have been added. */
async function createWithSamples(file: string, now: Date): Promise<void> {
  const draft = `${file}.new`;
  remove(draft);
  await (await load(draft)).insertAsync(sampleFlights(now));
  move(draft, file);
}

export async function openNedb(folder: string, maxFlights: number, context: StoreContext): Promise<NedbRepository> {
  const { clock, log } = context;
  const file = join(folder, 'connections.nedb');
  const unlock = await lockFolder(folder);
  try {
    if (existsSync(file)) checkDataFile(file, log);
    else await createWithSamples(file, new Date(clock.epochMs()));
    const flights = await load(file);
    log.info(
      `spring.data.mongodb.uri is not set, so flights are kept by NeDB in ${folder}, for this one instance only`,
    );
    return new NedbRepository(flights, { file, maxFlights, unlock }, context);
  } catch (error) {
    unlock();
    if (!isDiskFull(error)) throw error;
    const message = `The disk of ${folder} is full. No flight is lost: make room, and start again.`;
    throw new CodedError('STORE_UNUSABLE', message, { cause: error });
  }
}
