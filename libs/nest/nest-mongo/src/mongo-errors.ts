import * as mongo from 'mongodb';
import { StoreUnavailableError } from '#libs/hal';

/** The server's codes for "shutting down", "not the primary" and "out of time". */
const PASSING_CODES: readonly unknown[] = [50, 91, 189, 262, 10_107, 11_600, 11_602, 13_435, 13_436];

const thrownByCallers = new WeakSet<object>();

/** Marks a function that the driver is given to run. What it throws says nothing of the database. */
export function callersOwn(transform: (document: unknown) => unknown): (document: unknown) => unknown {
  return (document) => {
    try {
      return transform(document);
    } catch (error) {
      if (error instanceof Error) thrownByCallers.add(error);
      throw error;
    }
  };
}

/** A connection can break in many ways, some of them plain socket errors. So this names what is not an outage. */
export function isOutage(error: unknown): boolean {
  if (thrownByCallers.has(error as object)) return false;
  // In a bulk write, the driver gives a broken connection the same class as a refusal, and keeps the real error inside.
  const inner = error instanceof mongo.MongoBulkWriteError && error.errorResponse;
  if (inner instanceof Error) return isOutage(inner);
  if (error instanceof mongo.MongoServerError) return PASSING_CODES.includes(error.code);
  if (error instanceof mongo.MongoServerClosedError) return true;
  const mistakes = [mongo.MongoAPIError, mongo.MongoParseError, mongo.BSON.BSONError, TypeError];
  return !mistakes.some((kind) => error instanceof kind);
}

/** Turns an error that waiting may cure into `StoreUnavailableError`, and leaves any other as it is. */
export const classify = (error: unknown): unknown =>
  isOutage(error) ? new StoreUnavailableError('MongoDB', error) : error;
