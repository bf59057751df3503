import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createRequire } from 'node:module';
import { make } from '../../test/flights.js';
import { BY_CREATION, type Sort } from './document-repository.js';
import { toContent } from './flight-document.js';
import { NedbCollection } from './nedb-collection.js';
import { SortedIndexes } from './sorted-indexes.js';

const Datastore = createRequire(import.meta.url)('@seald-io/nedb');

const document = (_id: string, airline: string, variant: number) => ({
  _id,
  instantOfCreation: new Date(variant % 2),
  ...toContent(make(airline, variant)),
});

const FIELDS = ['airline', 'lowerCase.airline', 'departureTime', 'arrivalAirport', 'lowerCase.departureAirport'];
const SORTS: Sort[] = [
  BY_CREATION,
  ...FIELDS.flatMap((field) => ([1, -1] as const).map((sign) => ({ [field]: sign, ...BY_CREATION }))),
];

it("gives the pages that NeDB's own sort gives, whatever is written in between", async () => {
  const step = fc.record({
    action: fc.constantFrom('insert', 'insert', 'update', 'remove'),
    id: fc.constantFrom(...'abcdefgh'),
    airline: fc.constantFrom('a', 'A', 'b', 'Ü'),
    variant: fc.nat(3),
    sort: fc.constantFrom(...SORTS),
    skip: fc.nat(3),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { size: 'medium' }), async (steps) => {
      const flights = new Datastore();
      const collection = new NedbCollection(flights, 100);
      for (const { action, id, airline, variant, sort, skip } of steps) {
        if (action === 'insert') await collection.insert([document(id, airline, variant)]);
        else if (action === 'update') await collection.update({ _id: id }, toContent(make(airline, variant)));
        else await collection.remove(id);
        expect(await collection.page(sort, skip, 4)).toEqual(
          await flights.findAsync({}).sort(sort).skip(skip).limit(4),
        );
        expect(await collection.count()).toBe(await flights.countAsync({}));
      }
    }),
    { numRuns: 50 },
  );
});

it('reads all the flights once for each order, and keeps the eight used last', () => {
  let reads = 0;
  const indexes = new SortedIndexes(() => (reads++, []));
  for (const sort of [...SORTS.slice(0, 8), SORTS[0]!, SORTS[8]!, SORTS[0]!]) indexes.slice(sort, 0, 20);
  indexes.replace(undefined, document('a', 'Acme', 1));
  expect([indexes.slice(SORTS[0]!, 0, 20).length, reads]).toEqual([1, 9]);
  indexes.slice(SORTS[1]!, 0, 20);
  expect(reads).toBe(10);
});
