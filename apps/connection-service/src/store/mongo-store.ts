import * as mongo from 'mongodb';
import { type Clock, CodedError, type Logger, maskUrl, messageOf } from '#libs/core';
import { type Store, StoreUnavailableError, waitForStore } from '#libs/hal';
import type { Connection } from '../connection.js';
import { DocumentRepository, type Filter, type FlightCollection } from './document-repository.js';
import type { FlightDocument } from './flight-document.js';
import { sampleFlights } from './samples.js';

interface MongoOptions {
  readonly uri: string;
  readonly database?: string;
  readonly timeoutMs: number;
  readonly clock: Clock;
  readonly log: Logger;
}

type StoredId = mongo.ObjectId | string;
type StoredFlight = Omit<FlightDocument, '_id'> & { _id: StoredId };

const DUPLICATE_KEY = 11_000;

/** The server's codes for "shutting down", "not the primary" and "out of time". */
const PASSING_CODES: readonly unknown[] = [50, 91, 189, 262, 10_107, 11_600, 11_602, 13_435, 13_436];

/** As in Spring Data, an id that looks like an ObjectId is stored as one. */
const storedId = (id: string): StoredId => (/^[\da-f]{24}$/.test(id) ? new mongo.ObjectId(id) : id);
const toQuery = ({ _id, ...rest }: Filter): mongo.Filter<StoredFlight> =>
  _id ? { _id: storedId(_id), ...rest } : rest;
const toDocument = (stored: StoredFlight): FlightDocument => ({ ...stored, _id: stored._id.toString() });

/** A connection can break in many ways, some of them plain socket errors. So this names what is not an outage. */
export function isOutage(error: unknown): boolean {
  if (error instanceof mongo.MongoServerError) return PASSING_CODES.includes(error.code);
  if (error instanceof mongo.MongoServerClosedError) return true;
  const mistakes = [mongo.MongoAPIError, mongo.MongoParseError, mongo.BSON.BSONError, TypeError];
  return !mistakes.some((kind) => error instanceof kind);
}

function guarded<T>(work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw isOutage(error) ? new StoreUnavailableError('MongoDB', error) : error;
  });
}

async function insertIfNew(insertion: Promise<unknown>): Promise<boolean> {
  try {
    await guarded(insertion);
    return true;
  } catch (error) {
    if (error instanceof mongo.MongoServerError && error.code === DUPLICATE_KEY) return false;
    throw error;
  }
}

function flightsIn(db: mongo.Db): FlightCollection {
  const flights = db.collection<StoredFlight>('directFlightConnection');
  return {
    count: () => guarded(flights.countDocuments()),
    find: async (filter, sort, range) =>
      (await guarded(flights.find(toQuery(filter), { sort, ...range }).toArray())).map(toDocument),
    insert: (document) => insertIfNew(flights.insertOne({ ...document, _id: storedId(document._id) })),
    async update(filter, content) {
      const stored = await guarded(
        flights.findOneAndUpdate(toQuery(filter), { $set: content }, { returnDocument: 'after' }),
      );
      return stored ? toDocument(stored) : undefined;
    },
    remove: async (id) => (await guarded(flights.deleteOne({ _id: storedId(id) }))).deletedCount > 0,
  };
}

/** The mark is written last, so a start that is cut short is finished by the next one. */
async function addSamplesOnce(db: mongo.Db, now: Date): Promise<void> {
  const marks = db.collection<{ _id: string }>('tarmacMigrations');
  if (await guarded(marks.findOne({ _id: 'sample-flights' }))) return;
  const flights = flightsIn(db);
  const samples = sampleFlights(now);
  const present = await flights.find({}, undefined, { skip: 0, limit: samples.length + 1 });
  const isNew = present.every((flight) => samples.some((sample) => sample._id === flight._id));
  if (isNew) for (const sample of samples) await flights.insert(sample);
  await insertIfNew(marks.insertOne({ _id: 'sample-flights' }));
}

export async function openMongoStore({
  uri,
  database,
  timeoutMs,
  clock,
  log,
}: MongoOptions): Promise<Store<Connection>> {
  const open = async (): Promise<Store<Connection>> => {
    const client = new mongo.MongoClient(uri, {
      serverSelectionTimeoutMS: timeoutMs,
      connectTimeoutMS: timeoutMs,
      socketTimeoutMS: timeoutMs,
      waitQueueTimeoutMS: timeoutMs,
    });
    const db = client.db(database);
    try {
      await guarded(client.connect());
      await addSamplesOnce(db, new Date(clock.epochMs()));
    } catch (error) {
      await client.close();
      throw error;
    }
    const { host, port } = client.options.hosts[0] ?? {};
    return {
      repository: new DocumentRepository(flightsIn(db), clock),
      remote: { serviceName: 'mongodb', host, port },
      ping: async () => void (await guarded(db.command({ ping: 1 }))),
      close: () => client.close(),
    };
  };
  try {
    const store = await waitForStore(maskUrl(uri), open, { clock, log });
    log.info(`Flights are kept by MongoDB at ${maskUrl(uri)}`);
    return store;
  } catch (cause) {
    const message = `spring.data.mongodb.uri is "${uri}", which cannot be used: ${messageOf(cause)}`;
    throw new CodedError('STORE_UNUSABLE', maskUrl(message), { cause });
  }
}
