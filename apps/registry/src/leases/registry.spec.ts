import { countStatuses, hashcodeOf, STATUSES } from '#libs/discovery';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { manualNode } from '../../test/manual-node.js';

describe('heartbeats', () => {
  it.each([
    ['client', undefined, 'renewed'],
    ['client', 1000, 'renewed'],
    ['client', 999, 'renewed'],
    ['client', 1001, 'register-again'],
    ['peer', 999, 'peer-is-behind'],
    ['peer', 1001, 'register-again'],
  ] as const)('from a %s stamped %s, against a record stamped 1000: %s', (origin, lastDirtyTimestamp, outcome) => {
    const { registry, register } = manualNode();
    expect(registry.renew(register('a'), { origin, lastDirtyTimestamp })).toBe(outcome);
  });

  it('ignore timestamps when told to', () => {
    const { registry, register } = manualNode({ 'eureka.server.sync-when-timestamp-differs': false });
    expect(registry.renew(register('a'), { origin: 'client', lastDirtyTimestamp: 5000 })).toBe('renewed');
  });

  it('show in the record, and add nothing to the delta', () => {
    const { registry, register, clock } = manualNode();
    const lease = register('a');
    clock.advanceMs(7000);
    registry.renew(lease, { origin: 'client' });
    expect(lease.snapshot().leaseInfo.lastRenewalTimestamp).toBe(clock.epochMs());
    expect(registry.changes.version).toBe(1);
  });
});

describe('registering again', () => {
  it('keeps the stored record if it is newer, but renews the lease', () => {
    const { register, clock } = manualNode();
    register('a', { metadata: { v: 'new' } });
    clock.advanceMs(60_000);
    const lease = register('a', { metadata: { v: 'old' }, lastDirtyTimestamp: 5 });
    expect([lease.info.metadata, lease.remainingMs()]).toEqual([{ v: 'new' }, 90_000]);
  });

  it('keeps an override, though an instance that says it is DOWN is believed', () => {
    const { registry, register } = manualNode();
    registry.override(register('a'), 'OUT_OF_SERVICE');
    const reported = ['UP', 'DOWN', 'UP'].map((status) => register('a', { status }).info.status);
    expect(reported).toEqual(['OUT_OF_SERVICE', 'DOWN', 'OUT_OF_SERVICE']);
  });

  it('is asked for when an override is lifted, and starts afresh after a cancel', () => {
    const { registry, register } = manualNode();
    const lease = register('a');
    registry.override(lease, 'OUT_OF_SERVICE');
    registry.clearOverride(lease, 'UNKNOWN');
    expect(registry.renew(lease, { origin: 'client' })).toBe('register-again');
    expect(register('a').info.status).toBe('UP');
    registry.override(lease, 'OUT_OF_SERVICE');
    registry.remove(lease, 'cancelled');
    expect(register('a').info.status).toBe('UP');
  });

  it('works in a full registry, which refuses only newcomers', () => {
    const { register, ids } = manualNode({ 'eureka.server.max-instances': 1 });
    register('a');
    register('a');
    expect(() => register('b')).toThrow('eureka.server.max-instances is 1');
    expect(ids()).toEqual(['a']);
  });
});

describe('the change log', () => {
  it('forgets a change after its retention time, and then no longer knows the versions before it', () => {
    const { registry, register, clock } = manualNode({ 'eureka.server.retention-time-in-m-s-in-delta-queue': 1000 });
    const { changes } = registry;
    register('a');
    clock.advanceMs(600);
    register('b');
    clock.advanceMs(600);
    expect(changes.since(changes.sweep()).map(({ id }) => id)).toEqual(['b']);
    expect([0, 1, 2, 3].map((version) => changes.knows(version))).toEqual([false, true, true, false]);
  });

  it('brings a copy taken at any moment up to date, whatever happened since', () => {
    const operation = fc.tuple(
      fc.constantFrom('register', 'override', 'clear', 'cancel'),
      fc.constantFrom('a', 'b', 'c'),
      fc.constantFrom(...STATUSES),
    );
    fc.assert(
      fc.property(fc.array(operation), fc.array(operation), (earlier, later) => {
        const { registry, register } = manualNode();
        const play = (operations: typeof earlier) => {
          for (const [action, id, status] of operations) {
            const lease = registry.find('FARES', id);
            if (action === 'register' || !lease) register(id, { status });
            else if (action === 'override') registry.override(lease, status);
            else if (action === 'clear') registry.clearOverride(lease, status);
            else registry.remove(lease, 'cancelled');
          }
          return new Map(registry.leases().map(({ id, info }) => [id, info]));
        };
        const copy = play(earlier);
        const { version } = registry.changes;
        const truth = play(later);
        for (const { id, info } of registry.changes.since(version)) {
          if (info.actionType === 'DELETED') copy.delete(id);
          else copy.set(id, info);
        }
        expect(copy).toEqual(truth);
        expect([registry.size, registry.hashcode]).toEqual([truth.size, hashcodeOf(countStatuses(truth.values()))]);
      }),
    );
  });
});
