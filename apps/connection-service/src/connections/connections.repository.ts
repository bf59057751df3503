import { randomBytes } from 'node:crypto';
import type { Clock, Logger } from '#libs/core';
import { CrudRepository, DuplicateError } from '#libs/hal';
import type { Database, DatabaseCall, DatabaseMonitor, Item, NewItem } from '#libs/hal';
import { type FlightDocument, toDocument, toItem } from '../store/flight-document.js';
import type { Connection } from './connection.js';

export interface StoreContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly monitor: DatabaseMonitor;
}

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** What the service has injected: `MongoRepository` or `NedbRepository`. Both make new documents in this way. */
export abstract class ConnectionsRepository extends CrudRepository<Connection> {
  protected readonly call: DatabaseCall;
  private readonly clock: Clock;
  private readonly instanceMark = randomBytes(4).toString('hex');
  private idsMade = 0;

  constructor({ clock, monitor }: StoreContext, database: Omit<Database, 'health' | 'subject'>) {
    super();
    this.clock = clock;
    this.call = monitor.watch({ health: 'mongo', subject: 'connections', ...database });
  }

  async insert(flight: Connection, id: string = this.newId()): Promise<Item<Connection>> {
    const document = toDocument({ ...flight, id }, new Date(this.clock.epochMs()));
    return this.call('insert', async () => {
      if ((await this.add([document])) === 0) throw new DuplicateError(`There is a flight with the id ${id} already.`);
      return toItem(document);
    });
  }

  insertMissing(flights: readonly NewItem<Connection>[]): Promise<number> {
    const documents = flights.map((flight) => toDocument(flight, new Date(this.clock.epochMs())));
    return this.call('import', async () => (documents.length === 0 ? 0 : this.add(documents)));
  }

  /** Passes over the documents whose id is taken, and resolves to the number of the others. */
  protected abstract add(documents: readonly FlightDocument[]): Promise<number>;

  /** Shaped like an ObjectId, and rising, so that flights added in the same millisecond keep their order. */
  private newId(): string {
    return hex(Math.floor(this.clock.epochMs() / 1000), 8) + this.instanceMark + hex(this.idsMade++ % 2 ** 32, 8);
  }
}
