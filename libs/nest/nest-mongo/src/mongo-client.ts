import { type Db, MongoClient } from 'mongodb';
import { CodedError, maskUrl, messageOf } from '#libs/core';
import type { Database } from '#libs/hal';
import { classify } from './mongo-errors.js';

/** A client that gives up on a server which is away or silent, where the driver would wait for 30 s or for ever. */
export const mongoClient = (uri: string, timeoutMs: number): MongoClient =>
  new MongoClient(uri, {
    serverSelectionTimeoutMS: timeoutMs,
    connectTimeoutMS: timeoutMs,
    socketTimeoutMS: timeoutMs,
    waitQueueTimeoutMS: timeoutMs,
  });

/** What the `DatabaseMonitor` must know of it. */
export function monitoredAs(db: Db): Pick<Database, 'remote' | 'classify' | 'ping'> {
  const { host, port } = db.client.options.hosts[0] ?? {};
  return { remote: { serviceName: 'mongodb', host, port }, classify, ping: () => db.command({ ping: 1 }) };
}

export function unusableUri(uri: string, cause: unknown): CodedError {
  const message = `spring.data.mongodb.uri is "${uri}", which cannot be used: ${messageOf(cause)}`;
  return new CodedError('STORE_UNUSABLE', maskUrl(message), { cause });
}
