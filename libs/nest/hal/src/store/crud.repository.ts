import { CodedError, messageOf } from '#libs/core';

/** The part of an item that its users write. */
export type Fields = Record<string, string | number | Date>;

/** An item as a store keeps it. */
export type Item<F extends Fields = Fields> = F & { readonly id: string; readonly instantOfCreation: Date };

export type NewItem<F extends Fields> = F & { readonly id: string };

export interface Order {
  /** One of the fields, `id` or `instantOfCreation`. */
  readonly property: string;
  readonly descending: boolean;
  /** Set for text fields only. */
  readonly ignoreCase: boolean;
}

export interface PageRequest {
  readonly number: number;
  readonly size: number;
  readonly sort: readonly Order[];
}

export interface Page<F extends Fields = Fields> {
  readonly items: readonly Item<F>[];
  readonly total: number;
}

/**
 * What every collection needs of its database. A method rejects with `DuplicateError` when a write would break a unique
 * key, and with `StoreUnavailableError` when the database does not answer in time.
 */
export abstract class CrudRepository<F extends Fields> {
  /** Items that the sort leaves tied keep a fixed order, so that pages never overlap. */
  abstract page(request: PageRequest): Promise<Page<F>>;
  abstract get(id: string): Promise<Item<F> | null>;
  /** Makes up an id unless it is given one. */
  abstract insert(fields: F, id?: string): Promise<Item<F>>;
  /** Inserts those of the items that break no unique key, and resolves to how many that were. */
  abstract insertMissing(items: readonly NewItem<F>[]): Promise<number>;
  /** Resolves to null, and changes nothing, if the item is gone or its fields are no longer the `expected` ones. */
  abstract replace(id: string, fields: F, expected?: F): Promise<Item<F> | null>;
  /** Resolves to whether there was such an item. */
  abstract delete(id: string): Promise<boolean>;
}

export class DuplicateError extends CodedError<'DUPLICATE'> {
  constructor(message: string, options?: ErrorOptions) {
    super('DUPLICATE', message, options);
  }
}

/** An insert found the store at its limit. */
export class StoreFullError extends CodedError<'STORE_FULL'> {
  constructor(message: string) {
    super('STORE_FULL', message);
  }
}

export class StoreUnavailableError extends CodedError<'STORE_UNAVAILABLE'> {
  constructor(product: string, cause: unknown) {
    super('STORE_UNAVAILABLE', `${product} is not available: ${messageOf(cause)}`, { cause });
  }
}
