import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { createRequire } from 'node:module';
import { silentLogger } from '#libs/core';
import { tempFolder } from '#libs/testing';
import { make } from '../../test/flights.js';
import { toDocument, toItem, toSort } from './flight-document.js';
import { NedbRepository } from './nedb.repository.js';
import { SortedIndexes } from './sorted-indexes.js';

const Datastore = createRequire(import.meta.url)('@seald-io/nedb');

const unwatched: any = { watch: () => (_operation: string, work: () => unknown) => work() };

const temp = tempFolder();
const file = temp.write('stays-empty', '');
afterAll(temp.remove);

const FIELDS = [
  ...['airline', 'departureTime', 'arrivalAirport'].map((property) => ({ property, ignoreCase: false })),
  ...['airline', 'departureAirport'].map((property) => ({ property, ignoreCase: true })),
];
const ORDERS = [[], ...FIELDS.flatMap((field) => [false, true].map((descending) => [{ ...field, descending }]))];
const SORTS = ORDERS.map(toSort);

it("gives the pages that NeDB's own sort gives, whatever is written in between", async () => {
  const step = fc.record({
    action: fc.constantFrom('insert', 'insert', 'update', 'remove'),
    id: fc.constantFrom(...'abcdefgh'),
    airline: fc.constantFrom('a', 'A', 'b', 'Ü'),
    variant: fc.nat(3),
    sort: fc.constantFrom(...ORDERS),
    number: fc.nat(2),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { size: 'medium' }), async (steps) => {
      const flights = new Datastore();
      let epochMs = 0;
      const context = { clock: { epochMs: () => epochMs } as any, log: silentLogger, monitor: unwatched };
      const repository = new NedbRepository(flights, { file, maxFlights: 100, unlock() {} }, context);
      for (const { action, id, airline, variant, sort, number } of steps) {
        epochMs = variant % 2;
        if (action === 'insert') await repository.insertMissing([{ id, ...make(airline, variant) }]);
        else if (action === 'update') await repository.replace(id, make(airline, variant));
        else await repository.delete(id);
        const sorted = await flights
          .findAsync({})
          .sort(toSort(sort))
          .skip(number * 3)
          .limit(3);
        expect(await repository.page({ number, size: 3, sort })).toEqual({
          items: sorted.map(toItem),
          total: await flights.countAsync({}),
        });
      }
    }),
    { numRuns: 50 },
  );
});

it('reads all the flights once for each order, and keeps the eight used last', () => {
  let reads = 0;
  const indexes = new SortedIndexes(() => (reads++, []));
  for (const sort of [...SORTS.slice(0, 8), SORTS[0]!, SORTS[8]!, SORTS[0]!]) indexes.slice(sort, 0, 20);
  indexes.replace(undefined, toDocument({ id: 'a', ...make('Acme', 1) }, new Date(0)));
  expect([indexes.slice(SORTS[0]!, 0, 20).length, reads]).toEqual([1, 9]);
  indexes.slice(SORTS[1]!, 0, 20);
  expect(reads).toBe(10);
});
