import { z } from 'zod';
import type { BatchSearch, Resource, Search } from '../resource.js';
import { type Fields, type Item, MOST_FOUND, type Repository } from '../store/repository.js';
import { Documents } from './documents.js';
import { type Methods, NOT_FOUND, Refusal } from './exchange.js';
import { JSON_TYPES, readJson, validate } from './request-body.js';

type Example = Record<string, string | null>;

/** A value that no item could hold matches nothing, so the database is not asked about it. */
async function findLike<F extends Fields>(
  { schema }: Resource<F>,
  repository: Repository<F>,
  examples: readonly Example[],
): Promise<Item<F>[]> {
  const possible = examples.filter((example) =>
    Object.entries(example).every(([name, value]) => schema.shape[name]?.safeParse(value).success),
  );
  const found = possible.length > 0 ? await repository.findLike(possible as Partial<F>[]) : [];
  if (found.length <= MOST_FOUND) return found;
  throw new Refusal(400, `The search finds more than the limit of ${MOST_FOUND} items. Read the collection by pages.`);
}

export function searchRoute<F extends Fields>(
  resource: Resource<F>,
  repository: Repository<F>,
  { name, by, finds }: Search<F>,
): Methods {
  return {
    async GET({ base, query }) {
      const documents = new Documents(resource, base);
      const example = Object.fromEntries(by.map((field) => [field, query.get(field)]));
      const items = await findLike(resource, repository, [example]);
      if (finds === 'one') return items[0] ? { status: 200, body: documents.item(items[0]) } : NOT_FOUND;
      const href = `${documents.collectionUrl}/search/${name}${query.size > 0 ? '?' : ''}${query.toString()}`;
      return { status: 200, body: documents.list(items, { self: { href } }) };
    },
  };
}

export function batchSearchSchema<F extends Fields>({
  list,
  by,
  maxLength,
}: BatchSearch<F>): z.ZodType<Record<string, Example[]>> {
  const example = z.object(Object.fromEntries(by.map((field) => [field, z.string('must be text')])));
  return z.object({
    [list]: z.array(example, 'must be an array').max(maxLength, `must have at most ${maxLength} entries`),
  });
}

export function batchSearchRoute<F extends Fields>(
  resource: Resource<F>,
  repository: Repository<F>,
  search: BatchSearch<F>,
): Methods {
  const schema = batchSearchSchema(search);
  return {
    async POST(request) {
      const documents = new Documents(resource, request.base);
      const examples = validate(schema, readJson(request, JSON_TYPES), search.name)[search.list] ?? [];
      const self = { href: `${documents.collectionUrl}/search/${search.name}` };
      return { status: 200, body: documents.list(await findLike(resource, repository, examples), { self }) };
    },
  };
}
