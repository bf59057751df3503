import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { type CrudRepository, DuplicateError, type Fields, type Resource } from '../src/index.js';
import type { OpenStore } from './open-store.js';

interface StoreUnderTest<F extends Fields> {
  readonly resource: Resource<F>;
  /** Opens the same database each time. It is new at the first call. */
  open(): Promise<OpenStore<CrudRepository<F>>>;
  /** Valid fields with this `airline`. Two with different `variant` numbers differ in every other field. */
  make(airline: string, variant: number): F;
  /** A field that is not text, and that rises with `variant`. */
  readonly rising: keyof F & string;
  readonly samples: number;
}

export const ODD_NAMES = ["O'Hare'); DROP TABLE x;--", '$ne', '{"$gt":""}', ':id $1 %_\\', ' Zürich 東京 🛫 ', 'a.b'];

const order = (property: string, { descending = false, ignoreCase = false } = {}) => ({
  property,
  descending,
  ignoreCase,
});

/** What every store must do, whichever database is behind it. */
export function repositoryContract<F extends Fields>({ resource, open, make, rising, samples }: StoreUnderTest<F>) {
  let store: OpenStore<CrudRepository<F>>;
  const all = async (...sort: ReturnType<typeof order>[]) =>
    (await store.repository.page({ number: 0, size: 1000, sort })).items;
  const airlines = async (...sort: ReturnType<typeof order>[]) => (await all(...sort)).map(({ airline }) => airline);
  const add = async (...names: string[]) => {
    const items = [];
    for (const [variant, name] of names.entries()) items.push(await store.repository.insert(make(name, variant)));
    return items;
  };
  const empty = async () => {
    for (const { id } of await all()) await store.repository.delete(id);
  };
  const reopen = async () => {
    await store.close();
    store = await open();
  };

  describe('the repository contract', () => {
    beforeAll(async () => void (store = await open()));
    afterAll(() => store.close());

    it('puts the samples into a new store once, and not again after they are deleted', async () => {
      const first = await all();
      expect(first).toHaveLength(samples);
      await reopen();
      expect(await all()).toEqual(first);
      await empty();
      await reopen();
      expect(await all()).toEqual([]);
    });

    describe('from empty', () => {
      beforeEach(empty);

      it('gives back what was inserted, with an id and a time of creation', async () => {
        const before = Date.now();
        const item = await store.repository.insert(make('Acme', 1));
        expect(item).toEqual({ ...make('Acme', 1), id: expect.any(String), instantOfCreation: expect.any(Date) });
        expect(resource.isId(item.id)).toBe(true);
        expect(item.instantOfCreation.getTime()).toBeGreaterThanOrEqual(before);
        expect(await store.repository.get(item.id)).toEqual(item);
      });

      it('treats any text as text', async () => {
        const items = await add(...ODD_NAMES);
        await reopen();
        expect(await all()).toEqual(items);
      });

      it('pages in the order of creation, with the total on every page', async () => {
        const items = await add('e', 'd', 'c', 'b', 'a');
        const page = (number: number, size = 2) => store.repository.page({ number, size, sort: [] });
        expect(await page(0)).toEqual({ items: items.slice(0, 2), total: 5 });
        expect(await page(2)).toEqual({ items: items.slice(4), total: 5 });
        expect(await page(3)).toEqual({ items: [], total: 5 });
        expect(await page(2 ** 31 - 1, 1000)).toEqual({ items: [], total: 5 });
      });

      it('sorts by any field, either way, with or without regard to case', async () => {
        await add('b', 'C', 'a', 'D');
        expect(await airlines(order('airline'))).toEqual(['C', 'D', 'a', 'b']);
        expect(await airlines(order('airline', { ignoreCase: true }))).toEqual(['a', 'b', 'C', 'D']);
        expect(await airlines(order('airline', { ignoreCase: true, descending: true }))).toEqual(['D', 'C', 'b', 'a']);
        expect(await airlines(order(rising, { descending: true }))).toEqual(['D', 'a', 'C', 'b']);
        expect(await airlines(order('id', { descending: true }))).toEqual(['D', 'a', 'C', 'b']);
        expect(await airlines(order('instantOfCreation'))).toEqual(['b', 'C', 'a', 'D']);
      });

      it('breaks ties by the next order, and then by creation', async () => {
        const [b1, a1, b2, a2] = await add('b', 'a', 'b', 'a');
        await store.repository.replace(a1!.id, make('a', 1));
        expect(await all(order('airline'))).toEqual([a1, a2, b1, b2]);
        expect(await all(order('airline'), order(rising, { descending: true }))).toEqual([a2, a1, b2, b1]);
      });

      it('replaces the fields of one item, and keeps its id and time of creation', async () => {
        const [item, bystander] = await add('old', 'bystander');
        const replaced = { ...item, ...make('new', 7) };
        expect(await store.repository.replace(item!.id, make('new', 7))).toEqual(replaced);
        await reopen();
        expect(await all()).toEqual([replaced, bystander]);
      });

      it('replaces only the state that the writer expects', async () => {
        const [item] = await add('first');
        expect(await store.repository.replace(item!.id, make('second', 1), item)).not.toBeNull();
        expect(await store.repository.replace(item!.id, make('third', 2), item)).toBeNull();
        expect(await airlines()).toEqual(['second']);
      });

      it('knows nothing of a deleted item', async () => {
        const [{ id }] = (await add('gone')) as any;
        expect(await store.repository.delete(id)).toBe(true);
        expect(await store.repository.delete(id)).toBe(false);
        expect(await store.repository.get(id)).toBeNull();
        expect(await store.repository.replace(id, make('back', 1))).toBeNull();
        expect(await all()).toEqual([]);
      });

      it('takes a chosen id once, and goes on making ids that are free', async () => {
        const [last] = await add('last');
        const next = /^\d{1,18}$/.test(last!.id) ? String(BigInt(last!.id) + 1n) : 'LH-400';
        for (const [variant, id] of [next, '9223372036854775807'].entries()) {
          expect((await store.repository.insert(make('chosen', variant), id)).id).toBe(id);
          await expect(store.repository.insert(make('again', variant), id)).rejects.toThrow(DuplicateError);
        }
        await add('made', 'made');
        expect((await airlines()).sort()).toEqual(['chosen', 'chosen', 'last', 'made', 'made']);
      });

      it('inserts only the missing items of a batch, and counts them', async () => {
        const item = (id: string, airline: string) => ({ id, ...make(airline, Number(id)) });
        await store.repository.insert(make('mine', 1), '7');
        const batch = [item('7', 'clash'), item('8', 'new'), item('8', 'twice'), item('9', 'newer')];
        expect(await store.repository.insertMissing(batch)).toBe(2);
        expect(await store.repository.insertMissing(batch)).toBe(0);
        expect(await store.repository.insertMissing([])).toBe(0);
        expect((await store.repository.page({ number: 0, size: 1, sort: [] })).total).toBe(3);
        await reopen();
        expect(await airlines()).toEqual(['mine', 'new', 'newer']);
        expect(await store.repository.get('9')).toMatchObject(make('newer', 9));
      });

      it('loses none of many simultaneous inserts', async () => {
        const items = await Promise.all(Array.from({ length: 30 }, (_, n) => store.repository.insert(make('rush', n))));
        expect(await all(order(rising))).toEqual(items);
      });

      it.each(['', '..', '__proto__', 'a/b', '1 OR 1=1', '9'.repeat(65)])('does not take %j for an id', (text) => {
        expect(resource.isId(text)).toBe(false);
      });

      it('answers a ping', () => expect(store.health()).resolves.toBe('UP'));
    });
  });
}
