import { ManualClock } from '#libs/core';
import { eurekaInstance } from '#libs/testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readInstance } from '../protocol/read-instance.js';
import { InstanceCache } from './instance-cache.js';

const info = (app: string, id: string, fields: object = {}) =>
  readInstance(eurekaInstance(app, id, { leaseInfo: { durationInSecs: 90 }, ...fields }));

function setUp(...instances: ReturnType<typeof info>[]) {
  const clock = new ManualClock();
  const cache = new InstanceCache(clock);
  cache.replace(instances, Infinity);
  return { clock, cache, ids: (service = 'fares') => cache.instances(service).map(({ id }) => id) };
}

it('finds UP instances by name in any case and by virtual address, and prefers the secure port', () => {
  const secure = { securePort: { $: 8443, '@enabled': true }, vipAddress: 'fares, Prices' };
  const { cache, ids } = setUp(info('FARES', 'a', secure), info('FARES', 'b', { status: 'DOWN' }));
  expect(cache.instances('FARES')).toMatchObject([{ serviceId: 'fares', port: 8443, secure: true, zone: 'a' }]);
  expect([ids('prices'), cache.services(), cache.hashcode()]).toEqual([['a'], ['fares'], 'DOWN_1_UP_1_']);
});

it('keeps the same array, and tells nobody, until something that callers see changes', () => {
  const { cache } = setUp(info('FARES', 'a'));
  const before = cache.instances('fares');
  let calls = 0;
  cache.onChange(() => calls++);
  cache.replace([info('FARES', 'a', { lastDirtyTimestamp: 2000 })], Infinity);
  expect(calls).toBe(0);
  cache.applyDelta([info('SEATS', 's')]);
  expect(cache.instances('fares')).toBe(before);
  expect(calls).toBe(1);
});

it('holds what a young registry lacks until the lease would have ended there', () => {
  const { cache, clock, ids } = setUp(info('FARES', 'dead'), info('FARES', 'returns'), info('FARES', 'leaves'));
  cache.replace([], 10_000);
  expect(cache.hashcode()).toBe('');
  cache.applyDelta([info('FARES', 'returns'), info('FARES', 'leaves', { actionType: 'DELETED' })]);
  clock.advanceMs(79_999);
  expect(ids()).toEqual(['dead', 'returns']);
  clock.advanceMs(1);
  expect(ids()).toEqual(['returns']);
});

it('believes a registry that is older than a lease', () => {
  const { cache, ids } = setUp(info('FARES', 'a'));
  cache.replace([], 90_000);
  expect(ids()).toEqual([]);
});

it('goes on holding if the young registry goes away too', () => {
  const { cache, clock, ids } = setUp(info('FARES', 'a'));
  cache.replace([], 0);
  cache.freeze();
  clock.advanceMs(3_600_000);
  expect(ids()).toEqual(['a']);
});

it('ends up the same from deltas as from one full fetch', () => {
  const change = fc.record({
    app: fc.constantFrom('FARES', 'SEATS'),
    id: fc.constantFrom('a', 'b'),
    status: fc.constantFrom('UP', 'DOWN'),
    vipAddress: fc.constantFrom('fares', 'all', 'all,seats'),
    actionType: fc.constantFrom('ADDED', 'MODIFIED', 'DELETED'),
  });
  const viewOf = (cache: InstanceCache) => [
    cache.services(),
    cache.hashcode(),
    ['fares', 'seats', 'all'].map((name) => new Set(cache.instances(name))),
  ];
  fc.assert(
    fc.property(fc.array(change), (changes) => {
      const { cache } = setUp();
      const infos = changes.map(({ app, id, ...fields }) => info(app, id, fields));
      for (const one of infos) cache.applyDelta([one]);
      const latest = [...new Map(infos.map((one) => [one.app + one.instanceId, one])).values()];
      expect(viewOf(cache)).toEqual(viewOf(setUp(...latest.filter((one) => one.actionType !== 'DELETED')).cache));
    }),
  );
});
