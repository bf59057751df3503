import { expect, it } from 'vitest';
import { z } from 'zod';
import { answer } from './answer.js';
import { searchRoute } from './search-routes.js';

it('refuses a search that finds too much, rather than leave some out in silence', async () => {
  const resource: any = { path: 'fares', collectionRel: 'fares', itemRel: 'fare', schema: z.object({ a: z.string() }) };
  const item = { id: '1', instantOfCreation: new Date(0), fields: { a: 'x' } };
  const search = (count: number) => {
    const repository: any = { findLike: async () => Array(count).fill(item) };
    const route = searchRoute(resource, repository, { name: 'findByA', by: ['a'], finds: 'many' });
    return answer(route, 'GET', { base: '', id: '', query: new URLSearchParams('a=x'), headers: {} });
  };
  expect((await search(10_000)).status).toBe(200);
  expect(await search(10_001)).toMatchObject({ status: 400, body: { message: expect.stringContaining('10000') } });
});
