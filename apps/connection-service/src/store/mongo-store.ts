import * as mongo from 'mongodb';
import { type Clock, CodedError, type Logger, maskUrl, messageOf } from '#libs/core';
import { type Store, StoreUnavailableError, waitForStore } from '#libs/hal';
import type { Connection } from '../connection.js';
import { BY_CREATION, DocumentRepository, type Filter, type FlightCollection } from './document-repository.js';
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

const COLLECTION = 'directFlightConnection';
const DUPLICATE_KEY = 11_000;

/** Counting reads every flight. Past this many, the total is the one that MongoDB keeps, which a crash can put out. */
const COUNTED_EXACTLY = 1000;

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

/** Passes over the documents whose id is taken, and resolves to the number of the others. */
async function insertNew<T extends mongo.Document>(
  collection: mongo.Collection<T>,
  documents: mongo.OptionalUnlessRequiredId<T>[],
): Promise<number> {
  const inserting = collection.insertMany(documents, { ordered: false }).catch((error: unknown) => {
    if (!(error instanceof mongo.MongoBulkWriteError)) throw error;
    const refusals = [error.writeErrors].flat();
    if (refusals.length > 0 && refusals.every(({ code }) => code === DUPLICATE_KEY)) return error;
    // The driver gives a broken connection the same class as a refusal, and keeps the real error inside.
    throw error.errorResponse instanceof Error ? error.errorResponse : error;
  });
  return (await guarded(inserting)).insertedCount;
}

function flightsIn(db: mongo.Db): FlightCollection {
  const flights = db.collection<StoredFlight>(COLLECTION);
  const find = async (filter: Filter, options: mongo.FindOptions): Promise<FlightDocument[]> =>
    (await guarded(flights.find(toQuery(filter), options).toArray())).map(toDocument);
  return {
    async count() {
      const counted = await guarded(flights.countDocuments({}, { limit: COUNTED_EXACTLY }));
      return counted < COUNTED_EXACTLY ? counted : guarded(flights.estimatedDocumentCount());
    },
    page: (sort, skip, limit) => find({}, { sort, skip, limit }),
    find: (filter, sort) => find(filter, { sort }),
    insert: (documents) =>
      insertNew(
        flights,
        documents.map((document) => ({ ...document, _id: storedId(document._id) })),
      ),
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
  const present = await flights.page({ _id: 1 }, 0, samples.length + 1);
  const isNew = present.every((flight) => samples.some((sample) => sample._id === flight._id));
  if (isNew) await flights.insert(samples);
  await insertNew(marks, [{ _id: 'sample-flights' }]);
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
      await guarded(db.createIndex(COLLECTION, BY_CREATION));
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
