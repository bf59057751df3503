import { createParamDecorator } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { queryOf } from '#libs/core';
import { alpsProfile } from '../describe/alps.js';
import { itemSchema } from '../describe/json-schema.js';
import type { Resource } from '../resource.js';
import type { Item, Page, PageRequest } from '../store/crud.repository.js';
import type { Saved } from '../store/crud.service.js';
import { baseUrl } from './base-url.js';
import { neighbours, pageQuery } from './paging.js';

type Links = Record<string, { readonly href: string; readonly templated?: true }>;

/** Gives a route's handler the `HalReply` to its request. */
export const Hal = createParamDecorator((_data, context) => {
  const reply = context.switchToHttp().getResponse<FastifyReply>();
  return new HalReply(reply.server.getDecorator<Resource>('resource'), reply);
});

/** An item's JSON without its links. The id appears in links only, and an instant is written as Java writes it. */
export function plainJson({ schema }: Resource, item: Item): Record<string, unknown> {
  const json: Record<string, unknown> = {};
  for (const name of ['instantOfCreation', ...Object.keys(schema.shape)]) {
    const value = item[name];
    json[name] = value instanceof Date ? value.toISOString().replace('.000Z', 'Z') : value;
  }
  return json;
}

/** Fastify adds a charset to a JSON media type, unless the reply has a serializer of its own. */
export const typed = (reply: FastifyReply, type: string): FastifyReply => reply.type(type).serializer(JSON.stringify);

/** Each method sets the status and headers of one kind of reply, and returns its document for the handler to return. */
export class HalReply {
  private readonly base: string;
  private readonly collectionUrl: string;
  private readonly profileUrl: string;

  constructor(
    private readonly resource: Resource,
    private readonly reply: FastifyReply,
  ) {
    const { headers, socket } = reply.request;
    this.base = baseUrl(headers, `${socket.localAddress}:${socket.localPort}`);
    this.collectionUrl = `${this.base}/${resource.path}`;
    this.profileUrl = `${this.base}/profile/${resource.path}`;
  }

  item(item: Item): object {
    return this.document(this.linked(item));
  }

  page(request: PageRequest, { items, total }: Page): object {
    const totalPages = Math.ceil(total / request.size);
    const links: Links = {};
    for (const [rel, number] of Object.entries(neighbours(request.number, totalPages))) {
      links[rel] = { href: `${this.collectionUrl}?${pageQuery({ ...request, number })}` };
    }
    const page = { size: request.size, totalElements: total, totalPages, number: request.number };
    return { ...this.list(items, { ...links, ...this.collectionLinks() }), page };
  }

  /** What a search found, unpaged. */
  matches(items: readonly Item[]): object {
    const { method, url, routeOptions } = this.reply.request;
    const query = method === 'POST' ? '' : queryOf(url).toString();
    return this.list(items, { self: { href: `${this.base}${routeOptions.url}${query && `?${query}`}` } });
  }

  /** As in Spring Data REST, the item comes back only to a caller that sent an `Accept` header. */
  saved({ item, isNew }: Saved): object | undefined {
    const { method, headers } = this.reply.request;
    if (method !== 'PATCH') this.reply.header('location', this.itemUrl(item));
    this.reply.code(isNew ? 201 : headers.accept ? 200 : 204);
    return headers.accept ? this.item(item) : undefined;
  }

  /** The answer to HEAD on an item, or on the collection if none is given. */
  head(item?: Item): void {
    this.index(item ? this.itemLinks(item) : { self: { href: this.collectionUrl }, ...this.collectionLinks() });
  }

  root(): object | undefined {
    const collection = { href: `${this.collectionUrl}{?page,size,sort}`, templated: true } as const;
    return this.index({ [this.resource.collectionRel]: collection, profile: { href: `${this.base}/profile` } });
  }

  searches(): object | undefined {
    const links: Links = {};
    for (const { name, by } of this.resource.searches) {
      links[name] = { href: `${this.collectionUrl}/search/${name}{?${by.join(',')}}`, templated: true };
    }
    return this.index({ ...links, self: { href: `${this.collectionUrl}/search` } });
  }

  profiles(): object | undefined {
    const self = { href: `${this.base}/profile` };
    return this.index({ self, [this.resource.collectionRel]: { href: this.profileUrl } });
  }

  profile(): object {
    return this.reply.header('vary', 'Accept').request.headers.accept?.includes('application/schema+json')
      ? this.document(itemSchema(this.resource), 'application/schema+json')
      : this.document(alpsProfile(this.resource, this.profileUrl), 'application/alps+json');
  }

  /** A document of nothing but links, which HEAD gets as a `Link` header. */
  private index(links: Links): object | undefined {
    if (this.reply.request.method !== 'HEAD') return this.document({ _links: links });
    const values = Object.entries(links).map(([rel, { href }]) => `<${href}>;rel="${rel}"`);
    return void this.reply.code(204).header('link', values.join(','));
  }

  private list(items: readonly Item[], _links: Links): object {
    const _embedded = { [this.resource.collectionRel]: items.map((item) => this.linked(item)) };
    return this.document({ _embedded, _links });
  }

  private document(body: object, type = 'application/hal+json'): object {
    typed(this.reply, type);
    return body;
  }

  private linked(item: Item): object {
    return { ...plainJson(this.resource, item), _links: this.itemLinks(item) };
  }

  private itemUrl({ id }: Item): string {
    return `${this.collectionUrl}/${encodeURIComponent(id)}`;
  }

  private itemLinks(item: Item): Links {
    const link = { href: this.itemUrl(item) };
    return { self: link, [this.resource.itemRel]: link };
  }

  private collectionLinks(): Links {
    const search = { href: `${this.collectionUrl}/search` };
    return { profile: { href: this.profileUrl }, ...(this.resource.searches.length > 0 && { search }) };
  }
}
