import { types } from 'node:util';
import { AbstractCursor, Collection, type Db } from 'mongodb';
import type { DatabaseCall } from '#libs/hal';
import { callersOwn } from './mongo-errors.js';

type Method = (...args: unknown[]) => unknown;

/** What a call is named after: a collection, and for a cursor the method that made it, such as `find`. */
interface Origin {
  readonly collection: string;
  readonly operation?: string;
}

/** A cursor's steps go to the server only when its batch has run out. */
const STEPS: readonly PropertyKey[] = ['next', 'tryNext', 'hasNext'];

const needsServer = (target: object, method: PropertyKey): boolean =>
  method !== 'close' &&
  !(target instanceof AbstractCursor && STEPS.includes(method) && (target.bufferedCount() > 0 || target.closed));

async function* documentsOf(cursor: AbstractCursor): AsyncGenerator<unknown> {
  try {
    while (await cursor.hasNext()) yield await cursor.next();
  } finally {
    await cursor.close();
  }
}

/** The driver's own `forEach` would make an error of the caller's look like one of the database. */
async function forEachOf(cursor: AbstractCursor, visit: (document: unknown) => unknown): Promise<void> {
  for await (const document of documentsOf(cursor)) if (visit(document) === false) return;
}

function monitored<T extends object>(target: T, origin: Origin, call: DatabaseCall): T {
  const follow = (name: string, result: unknown): unknown => {
    if (result === target) return proxy;
    if (result instanceof Collection) return monitored(result, { collection: result.collectionName }, call);
    if (result instanceof AbstractCursor) return monitored(result, { operation: name, ...origin }, call);
    return result;
  };
  const invoke = (name: string, method: Method, args: unknown[]): unknown => {
    if (target instanceof AbstractCursor && name === 'map') args = [callersOwn(args[0] as Method)];
    if (!types.isAsyncFunction(method) || !needsServer(target, name)) return follow(name, method.apply(target, args));
    const work = (): Promise<unknown> => method.apply(target, args) as Promise<unknown>;
    return call(origin.operation ?? name, work, origin.collection).then((result) => follow(name, result));
  };
  const proxy: T = new Proxy(target, {
    get(_, key) {
      if (proxy instanceof AbstractCursor) {
        if (key === Symbol.asyncIterator) return () => documentsOf(proxy);
        if (key === 'forEach') return (visit: Method) => forEachOf(proxy, visit);
      }
      const value: unknown = Reflect.get(target, key);
      if (typeof value !== 'function' || typeof key !== 'string' || key === 'constructor') return value;
      return (...args: unknown[]) => invoke(key, value as Method, args);
    },
  });
  return proxy;
}

/**
 * The driver's `Db`, with each asynchronous call on it, its collections and their cursors passing through `call`. The
 * driver's command events would not do: there is none while the server is away, and they cannot fail a call.
 */
export const monitoredDb = (db: Db, call: DatabaseCall): Db => monitored(db, { collection: '' }, call);
