import { constants, existsSync } from 'node:fs';
import { access, rename, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type nedb from '@seald-io/nedb';
import type { Clock, Logger } from '#libs/core';
import type { Store } from '#libs/hal';
import type { Connection } from '../connection.js';
import { checkDataFile } from './data-file.js';
import { DocumentRepository } from './document-repository.js';
import type { FlightDocument } from './flight-document.js';
import { lockFolder } from './folder-lock.js';
import { type Flights, NedbCollection, unavailable } from './nedb-collection.js';
import { sampleFlights } from './samples.js';

/** The package's typings describe an ES module, but it is CommonJS. */
const Datastore = createRequire(import.meta.url)('@seald-io/nedb') as typeof nedb.default;

interface EmbeddedOptions {
  readonly folder: string;
  readonly maxFlights: number;
  readonly clock: Clock;
  readonly log: Logger;
}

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
    const flights = new NedbCollection(await load(file), maxFlights);
    return {
      repository: new DocumentRepository(flights, clock),
      remote: { serviceName: 'nedb' },
      ping: () => access(file, constants.W_OK).catch(unavailable),
      // Calls take turns, so this one ends only after every write before it.
      close: () => flights.count().then(unlock),
    };
  } catch (error) {
    unlock();
    throw error;
  }
}
