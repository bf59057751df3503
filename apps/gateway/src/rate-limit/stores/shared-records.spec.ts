import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type Reading, SharedRecords } from './shared-records.js';

/** A store whose every call first waits for `turn`. */
function storeWith(turn: () => Promise<unknown> = () => Promise.resolve()) {
  const store = {
    texts: new Map<string, string>(),
    nowMs: 0,
    writes: 0,
    async read(key: string): Promise<Reading> {
      await turn();
      const old = store.texts.get(key);
      const replace = async ({ text }) => {
        await turn();
        store.writes++;
        return store.texts.get(key) === old && Boolean(store.texts.set(key, text));
      };
      return { text: old, nowMs: store.nowMs, replace };
    },
  };
  return store;
}

it('gives each caller a count of its own, in whatever order three gateways reach the store', () =>
  fc.assert(
    fc.asyncProperty(fc.scheduler(), fc.array(fc.nat(2), { minLength: 1 }), async (scheduler, callers) => {
      const turn = () => scheduler.schedule(Promise.resolve());
      const { read } = storeWith(turn);
      const gateways = [1, 2, 3].map(() => new SharedRecords(read));
      const counts = callers.map((at) => turn().then(() => gateways[at]!.add('a', 1, 1000)));
      const used = (await scheduler.waitFor(Promise.all(counts))).map((count) => count.used);
      expect(used.sort((a, b) => a - b)).toEqual(callers.map((_, at) => at + 1));
    }),
  ));

it('makes one write for all who wait for a key', async () => {
  const store = storeWith();
  const records = new SharedRecords(store.read);
  await Promise.all(Array.from({ length: 500 }, () => records.add('a', 1, 1000)));
  expect([store.writes, store.texts.get('a')]).toEqual([2, '{"used":500,"endMs":1000}']);
});

it.each(['{"used":7,"endMs":5000}', '{"used":"7"}', '{'])('starts anew from %s at 5000', async (text) => {
  const store = Object.assign(storeWith(), { nowMs: 5000 });
  store.texts.set('a', text);
  expect(await new SharedRecords(store.read).add('a', 1, 1000)).toEqual({ used: 1, resetMs: 1000 });
});

it('asks a hung store about 16 keys, lets 10,000 requests wait, and fails the next at once', async () => {
  let asked = 0;
  const records = new SharedRecords(() => (asked++, new Promise(() => {})));
  for (let at = 0; at < 10_000; at++) void records.add(String(at), 1, 1000);
  await expect(records.add('a', 1, 1000)).rejects.toThrow('10000 requests are waiting');
  expect(asked).toBe(16);
});

it('gives up on a record that it can never replace', async () => {
  const records = new SharedRecords(async () => ({ text: undefined, nowMs: 0, replace: async () => false }));
  await expect(records.add('a', 1, 1000)).rejects.toThrow('100 times in a row');
});
