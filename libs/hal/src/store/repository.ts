import { CodedError, messageOf } from '#libs/core';

/** The part of an item that its users write. */
export type Fields = Record<string, string | number | Date>;

/** An item as a store keeps it. */
export interface Item<F extends Fields> {
  readonly id: string;
  readonly instantOfCreation: Date;
  readonly fields: F;
}

export type NewItem<F extends Fields> = Pick<Item<F>, 'id' | 'fields'>;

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

export interface Page<F extends Fields> {
  readonly items: readonly Item<F>[];
  readonly total: number;
}

/** `findLike` may stop at one more than this, as a search that finds more is refused. */
export const MOST_FOUND = 10_000;

/**
 * All that a resource needs of a database. A method rejects with `DuplicateError` when a write would break a unique
 * key, and with `StoreUnavailableError` when the database does not answer in time.
 */
export interface Repository<F extends Fields> {
  /** Whether an item could have this id. No method is given any other. */
  isId(text: string): boolean;
  /** Items that the sort leaves tied keep a fixed order, so that pages never overlap. */
  page(request: PageRequest): Promise<Page<F>>;
  /** The items that equal any one of the examples in all of that example's fields. */
  findLike(examples: readonly Partial<F>[]): Promise<Item<F>[]>;
  get(id: string): Promise<Item<F> | undefined>;
  /** Makes up an id unless it is given one. */
  insert(fields: F, id?: string): Promise<Item<F>>;
  /** Inserts those of the items that break no unique key, and resolves to how many that were. */
  insertMissing(items: readonly NewItem<F>[]): Promise<number>;
  /** Resolves to undefined, and changes nothing, if the item is gone or its fields are no longer the `expected` ones. */
  replace(id: string, fields: F, expected?: F): Promise<Item<F> | undefined>;
  /** Resolves to whether there was such an item. */
  delete(id: string): Promise<boolean>;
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
