import { constants, existsSync } from 'node:fs';
import { access, rename, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type nedb from '@seald-io/nedb';
import type { Clock, Logger } from '#libs/core';
import { type Store, StoreFullError, StoreUnavailableError } from '#libs/hal';
import type { Connection } from '../connection.js';
import { checkDataFile } from './data-file.js';
import { DocumentRepository, type FlightCollection } from './document-repository.js';
import type { FlightDocument } from './flight-document.js';
import { lockFolder } from './folder-lock.js';
import { sampleFlights } from './samples.js';

/** The package's typings describe an ES module, but it is CommonJS. */
const Datastore = createRequire(import.meta.url)('@seald-io/nedb') as typeof nedb.default;
type Flights = nedb.default<FlightDocument>;

interface EmbeddedOptions {
  readonly folder: string;
  readonly maxFlights: number;
  readonly clock: Clock;
  readonly log: Logger;
}

/** NeDB appends a line for every change. After this many, the file is written anew without the outdated ones. */
const CHANGES_PER_COMPACTION = 1000;

async function load(filename: string): Promise<Flights> {
  const flights = new Datastore<FlightDocument>({ filename, corruptAlertThreshold: 0 });
  await flights.loadDatabaseAsync();
  return flights;
}

/** The file gets its name only when it is complete, so its presence says that the samples have been added. */
async function createWithSamples(file: string, now: Date): Promise<void> {
  const draft = `${file}.new`;
  await rm(draft, { force: true });
  await (await load(draft)).insertAsync(sampleFlights(now));
  await rename(draft, file);
}

function unavailable(error: unknown): never {
  throw error instanceof Error && 'syscall' in error ? new StoreUnavailableError('The embedded store', error) : error;
}

function asCollection(flights: Flights, maxFlights: number): FlightCollection {
  let size = flights.getAllData().length;
  let changes = 0;
  const change = async <T>(work: () => Promise<T>): Promise<T> => {
    if (++changes % CHANGES_PER_COMPACTION === 0) await flights.compactDatafileAsync().catch(unavailable);
    return work().catch(unavailable);
  };
  return {
    count: () => flights.countAsync({}).execAsync(),
    find(filter, sort = {}, range) {
      const cursor = flights.findAsync(filter).sort(sort);
      return (range ? cursor.skip(range.skip).limit(range.limit) : cursor).execAsync();
    },
    async insert(document) {
      if (size >= maxFlights) {
        const remedy = 'Delete some, raise tarmac.max-embedded-flights, or set spring.data.mongodb.uri.';
        throw new StoreFullError(`The embedded store is full, at ${maxFlights} flights. ${remedy}`);
      }
      size++;
      try {
        await flights.insertAsync(document);
        return true;
      } catch (error) {
        size--;
        return (error as { errorType?: string }).errorType === 'uniqueViolated' ? false : unavailable(error);
      }
    },
    async update(filter, content) {
      const result = await change(() => flights.updateAsync(filter, { $set: content }, { returnUpdatedDocs: true }));
      return result.affectedDocuments ?? undefined;
    },
    async remove(id) {
      const removed = await change(() => flights.removeAsync({ _id: id }, {}));
      size -= removed;
      return removed > 0;
    },
  };
}

/** Keeps the flights in memory and in one file. A write is in the file before it is acknowledged. */
export async function openEmbeddedStore({
  folder,
  maxFlights,
  clock,
  log,
}: EmbeddedOptions): Promise<Store<Connection>> {
  const file = join(folder, 'connections.nedb');
  const unlock = await lockFolder(folder);
  try {
    if (existsSync(file)) checkDataFile(file, log);
    else await createWithSamples(file, new Date(clock.epochMs()));
    const flights = await load(file);
    return {
      repository: new DocumentRepository(asCollection(flights, maxFlights), clock),
      remote: { serviceName: 'nedb' },
      ping: () => access(file, constants.W_OK).catch(unavailable),
      // NeDB runs its tasks in order, so a query ends only after every write before it.
      close: () => flights.countAsync({}).execAsync().then(unlock),
    };
  } catch (error) {
    unlock();
    throw error;
  }
}
