import fc from 'fast-check';
import { expect, it } from 'vitest';
import { neighbours, pageQuery, parsePaging, parseSort } from './paging.js';

const sortable = new Map([
  ['airline', { isText: true }],
  ['cost', { isText: false }],
]);
const parse = (text: string) => {
  const query = new URLSearchParams(text);
  return { ...parsePaging(query), sort: parseSort(query, sortable) };
};

it.each([
  ['', 'page=0&size=20'],
  ['page=3&size=5&page=4', 'page=3&size=5'],
  ['page=-1&size=0', 'page=0&size=20'],
  ['page=two&size=1.5', 'page=0&size=20'],
  ['page=2147483648&size=1001', 'page=0&size=1000'],
  ['sort=cost', 'page=0&size=20&sort=cost,asc'],
  ['sort=airline,cost,DESC,IgnoreCase', 'page=0&size=20&sort=airline,desc,ignorecase&sort=cost,desc'],
  ['sort=cost,desc&sort=airline,asc&sort=cost', 'page=0&size=20&sort=cost,desc&sort=airline,asc'],
  ['sort=colour,desc&sort=desc&sort=&sort=constructor', 'page=0&size=20'],
])('reads "%s" as %s', (query, expected) => expect(pageQuery(parse(query))).toBe(expected));

it('reads any query as a valid request, and its own link as the same one', () => {
  const word = fc.oneof(
    fc.constantFrom('airline', 'cost', 'asc', 'desc', 'ignorecase'),
    fc.string(),
    fc.bigInt().map(String),
  );
  const pair = fc.tuple(fc.constantFrom('page', 'size', 'sort'), fc.array(word, { maxLength: 4 }).map(String));
  fc.assert(
    fc.property(fc.array(pair), (pairs) => {
      const request = parse(new URLSearchParams(pairs).toString());
      expect(request.size >= 1 && request.size <= 1000 && Number.isSafeInteger(request.number * request.size)).toBe(
        true,
      );
      expect(parse(pageQuery(request))).toEqual(request);
    }),
  );
});

it.each([
  [0, 0, { self: 0 }],
  [0, 1, { self: 0 }],
  [0, 3, { first: 0, self: 0, next: 1, last: 2 }],
  [2, 3, { first: 0, prev: 1, self: 2, last: 2 }],
  [5, 0, { first: 0, prev: 4, self: 5, last: 0 }],
])('links page %i of %i to %j', (number, totalPages, links) => expect(neighbours(number, totalPages)).toEqual(links));
