import { hasSearches, type Resource } from '../resource.js';
import type { Fields, Item, Page, PageRequest } from '../store/repository.js';
import { neighbours, pageQuery } from './paging.js';

export type Links = Record<string, { readonly href: string; readonly templated?: true }>;

/** As Java writes an instant: without a fraction when there is none. */
const instantText = (date: Date): string => date.toISOString().replace('.000Z', 'Z');

/** An item's JSON without its links. The id appears in links only. */
export function plainJson<F extends Fields>({ instantOfCreation, fields }: Item<F>): Record<string, string | number> {
  const entries = Object.entries<Fields[string]>({ instantOfCreation, ...fields });
  return Object.fromEntries(entries.map(([name, value]) => [name, value instanceof Date ? instantText(value) : value]));
}

/** Links as the value of a `Link` header. */
export function linkHeader(links: Links): string {
  return Object.entries(links)
    .map(([rel, { href }]) => `<${href}>;rel="${rel}"`)
    .join(',');
}

/** Writes the HAL documents of one resource, with absolute links below `base`. */
export class Documents<F extends Fields> {
  readonly collectionUrl: string;
  readonly profileUrl: string;

  constructor(
    private readonly resource: Resource<F>,
    private readonly base: string,
  ) {
    this.collectionUrl = `${base}/${resource.path}`;
    this.profileUrl = `${base}/profile/${resource.path}`;
  }

  itemUrl(id: string): string {
    return `${this.collectionUrl}/${encodeURIComponent(id)}`;
  }

  rootLinks(): Links {
    return {
      [this.resource.collectionRel]: { href: `${this.collectionUrl}{?page,size,sort}`, templated: true },
      profile: { href: `${this.base}/profile` },
    };
  }

  profileLinks(): Links {
    return { self: { href: `${this.base}/profile` }, [this.resource.collectionRel]: { href: this.profileUrl } };
  }

  searchLinks(): Links {
    const links: Links = {};
    for (const { name, by } of this.resource.searches ?? []) {
      links[name] = { href: `${this.collectionUrl}/search/${name}{?${by.join(',')}}`, templated: true };
    }
    return { ...links, self: { href: `${this.collectionUrl}/search` } };
  }

  collectionLinks(): Links {
    return {
      profile: { href: this.profileUrl },
      ...(hasSearches(this.resource) && { search: { href: `${this.collectionUrl}/search` } }),
    };
  }

  itemLinks(id: string): Links {
    const href = this.itemUrl(id);
    return { self: { href }, [this.resource.itemRel]: { href } };
  }

  item(item: Item<F>): object {
    return { ...plainJson(item), _links: this.itemLinks(item.id) };
  }

  list(items: readonly Item<F>[], links: Links): object {
    return { _embedded: { [this.resource.collectionRel]: items.map((item) => this.item(item)) }, _links: links };
  }

  page(request: PageRequest, { items, total }: Page<F>): object {
    const totalPages = Math.ceil(total / request.size);
    const links: Links = {};
    for (const [rel, number] of Object.entries(neighbours(request.number, totalPages))) {
      links[rel] = { href: `${this.collectionUrl}?${pageQuery({ ...request, number })}` };
    }
    return {
      ...this.list(items, { ...links, ...this.collectionLinks() }),
      page: { size: request.size, totalElements: total, totalPages, number: request.number },
    };
  }
}
