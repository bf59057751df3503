import { randomBytes } from 'node:crypto';
import type { Clock } from '#libs/core';
import { DuplicateError, type Item, type NewItem, type Page, type PageRequest, type Repository } from '#libs/hal';
import type { Connection } from '../connection.js';
import { type Content, type FlightDocument, toContent, toItem } from './flight-document.js';

export type Filter = Partial<Connection> & { readonly _id?: string; readonly $or?: Partial<Connection>[] };
export type Sort = Record<string, 1 | -1>;

/** NeDB speaks MongoDB's query language, so these few calls are all that the two stores do differently. */
export interface FlightCollection {
  count(): Promise<number>;
  page(sort: Sort, skip: number, limit: number): Promise<FlightDocument[]>;
  find(filter: Filter, sort?: Sort): Promise<FlightDocument[]>;
  /** Passes over those whose id is taken, and resolves to the number of the others. */
  insert(documents: readonly FlightDocument[]): Promise<number>;
  /** Resolves to the changed document, if one matched. */
  update(filter: Filter & { _id: string }, content: Content): Promise<FlightDocument | undefined>;
  remove(id: string): Promise<boolean>;
}

/** The order of a page that asks for none, and of flights that its sort leaves tied. */
export const BY_CREATION: Sort = { instantOfCreation: 1, _id: 1 };

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

export class DocumentRepository implements Repository<Connection> {
  private readonly instanceMark = randomBytes(4).toString('hex');
  private idsMade = 0;

  constructor(
    private readonly collection: FlightCollection,
    private readonly clock: Clock,
  ) {}

  isId(text: string): boolean {
    // NeDB keeps its documents in an object by id, where a leading underscore could name `__proto__`.
    return /^[A-Za-z\d][\w-]{0,63}$/.test(text);
  }

  async page({ number, size, sort: orders }: PageRequest): Promise<Page<Connection>> {
    const sort: Sort = {};
    for (const { property, descending, ignoreCase } of orders) {
      const field = property === 'id' ? '_id' : property;
      sort[ignoreCase ? `lowerCase.${field}` : field] = descending ? -1 : 1;
    }
    for (const field of Object.keys(BY_CREATION)) sort[field] ??= 1;
    const total = await this.collection.count();
    const skip = number * size;
    const documents = skip < total ? await this.collection.page(sort, skip, size) : [];
    return { items: documents.map(toItem), total };
  }

  async findLike(examples: readonly Partial<Connection>[]): Promise<Item<Connection>[]> {
    if (examples.length === 0) return [];
    return (await this.collection.find({ $or: [...examples] }, BY_CREATION)).map(toItem);
  }

  async get(id: string): Promise<Item<Connection> | undefined> {
    const [document] = await this.collection.find({ _id: id });
    return document && toItem(document);
  }

  async insert(fields: Connection, id: string = this.newId()): Promise<Item<Connection>> {
    const document = this.newDocument({ id, fields });
    if ((await this.collection.insert([document])) === 0)
      throw new DuplicateError(`There is a flight with the id ${id} already.`);
    return toItem(document);
  }

  async insertMissing(items: readonly NewItem<Connection>[]): Promise<number> {
    return items.length === 0 ? 0 : this.collection.insert(items.map((item) => this.newDocument(item)));
  }

  async replace(id: string, fields: Connection, expected?: Connection): Promise<Item<Connection> | undefined> {
    const document = await this.collection.update({ _id: id, ...expected }, toContent(fields));
    return document && toItem(document);
  }

  delete(id: string): Promise<boolean> {
    return this.collection.remove(id);
  }

  private newDocument({ id, fields }: NewItem<Connection>): FlightDocument {
    return { _id: id, instantOfCreation: new Date(this.clock.epochMs()), ...toContent(fields) };
  }

  /** Shaped like an ObjectId, and rising, so that flights added in the same millisecond keep their order. */
  private newId(): string {
    return hex(Math.floor(this.clock.epochMs() / 1000), 8) + this.instanceMark + hex(this.idsMade++ % 2 ** 32, 8);
  }
}
