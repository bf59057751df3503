import { sortableProperties } from '../describe/json-schema.js';
import type { Resource } from '../resource.js';
import { DuplicateError, type Fields, type Item, type Repository } from '../store/repository.js';
import { Documents, linkHeader, plainJson } from './documents.js';
import { type HalReply, type HalRequest, type Methods, NOT_FOUND, Refusal } from './exchange.js';
import { parsePaging, parseSort, type Sortable } from './paging.js';
import { readPatch } from './patch.js';
import { JSON_TYPES, readJson, validate } from './request-body.js';

/** A patch is tried again only when another writer won, so this many at once on one item all get through. */
const MAX_PATCH_ATTEMPTS = 50;

/** Items have no version, so no entity tag can match. */
function refuseIfConditional({ headers }: HalRequest): void {
  if (headers['if-match'] !== undefined) throw new Refusal(412, 'If-Match cannot be met: items have no ETag.');
}

/** What `/{path}` and `/{path}/{id}` do. */
export class ItemRoutes<F extends Fields> {
  private readonly sortable: Sortable;

  readonly collection: Methods = {
    HEAD: (request) => this.describeCollection(request),
    GET: (request) => this.list(request),
    POST: async (request) => this.saved(request, 201, await this.repository.insert(this.readFields(request))),
  };

  readonly item: Methods = {
    HEAD: (request) => this.describeItem(request),
    GET: (request) => this.get(request),
    PUT: (request) => this.put(request),
    PATCH: (request) => this.patch(request),
    DELETE: (request) => this.delete(request),
  };

  constructor(
    private readonly resource: Resource<F>,
    private readonly repository: Repository<F>,
  ) {
    this.sortable = sortableProperties(resource);
  }

  private describeCollection(request: HalRequest): HalReply {
    const documents = this.documents(request);
    const links = { self: { href: documents.collectionUrl }, ...documents.collectionLinks() };
    return { status: 204, headers: { link: linkHeader(links) } };
  }

  private async list(request: HalRequest): Promise<HalReply> {
    const wanted = { ...parsePaging(request.query), sort: parseSort(request.query, this.sortable) };
    return { status: 200, body: this.documents(request).page(wanted, await this.repository.page(wanted)) };
  }

  private async describeItem(request: HalRequest): Promise<HalReply> {
    if (!(await this.find(request))) return NOT_FOUND;
    return { status: 204, headers: { link: linkHeader(this.documents(request).itemLinks(request.id)) } };
  }

  private async get(request: HalRequest): Promise<HalReply> {
    const item = await this.find(request);
    return item ? { status: 200, body: this.documents(request).item(item) } : NOT_FOUND;
  }

  private async put(request: HalRequest): Promise<HalReply> {
    const { id } = request;
    if (!this.repository.isId(id)) throw new Refusal(400, `id "${id}" is not one that this collection can hold.`);
    refuseIfConditional(request);
    const fields = this.readFields(request);
    let replaced = await this.repository.replace(id, fields);
    if (!replaced) {
      try {
        return this.saved(request, 201, await this.repository.insert(fields, id));
      } catch (error) {
        // Another PUT may have created the item in the meantime.
        if (error instanceof DuplicateError) replaced = await this.repository.replace(id, fields);
        if (!replaced) throw error;
      }
    }
    return this.saved(request, 200, replaced);
  }

  /** Writes only over the state that it read, so that simultaneous patches never undo each other. */
  private async patch(request: HalRequest): Promise<HalReply> {
    for (let attempt = 0; attempt < MAX_PATCH_ATTEMPTS; attempt++) {
      const current = await this.find(request);
      if (!current) return NOT_FOUND;
      refuseIfConditional(request);
      const fields = validate(this.resource.schema, readPatch(request)(plainJson(current)), this.resource.itemRel);
      const patched = await this.repository.replace(current.id, fields, current.fields);
      if (patched) return { ...this.saved(request, 200, patched), headers: {} };
    }
    throw new Refusal(409, 'Others keep changing this item. Try again.');
  }

  private async delete(request: HalRequest): Promise<HalReply> {
    if (!(await this.find(request))) return NOT_FOUND;
    refuseIfConditional(request);
    return (await this.repository.delete(request.id)) ? { status: 204 } : NOT_FOUND;
  }

  /** As in Spring Data REST, the item comes back only to a caller that sent an `Accept` header. */
  private saved(request: HalRequest, status: 200 | 201, item: Item<F>): HalReply {
    const documents = this.documents(request);
    const headers = { location: documents.itemUrl(item.id) };
    if (request.headers.accept) return { status, headers, body: documents.item(item) };
    return { status: status === 200 ? 204 : status, headers };
  }

  private async find({ id }: HalRequest): Promise<Item<F> | undefined> {
    return this.repository.isId(id) ? this.repository.get(id) : undefined;
  }

  private readFields(request: HalRequest): F {
    return validate(this.resource.schema, readJson(request, JSON_TYPES), this.resource.itemRel);
  }

  private documents({ base }: HalRequest): Documents<F> {
    return new Documents(this.resource, base);
  }
}
