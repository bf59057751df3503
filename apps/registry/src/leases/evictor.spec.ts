import { describe, expect, it } from 'vitest';
import { manualNode } from '../../test/manual-node.js';

function running(count: number, settings: object = {}) {
  const world = manualNode(settings);
  world.evictor.start();
  const leases = Array.from({ length: count }, (_, index) => world.register(`i${index}`));
  /** Lets time pass while the first `alive` instances send a heartbeat every 30 seconds. */
  const live = (alive: number, minutes: number) => {
    for (let round = 0; round < minutes * 2; round++) {
      for (const lease of leases.slice(0, alive)) world.registry.renew(lease, { origin: 'client' });
      world.clock.advanceMs(15_000);
      world.clock.advanceMs(15_000);
    }
  };
  return { ...world, leases, live };
}

describe('without self-preservation', () => {
  it('ends a lease on time, even one of only two', () => {
    const { registry, leases, clock, ids } = running(2);
    clock.advanceMs(89_999);
    registry.renew(leases[1]!, { origin: 'client' });
    expect(ids()).toEqual(['i0', 'i1']);
    clock.advanceMs(1);
    expect(ids()).toEqual(['i1']);
    expect(leases[0]?.info).toMatchObject({ actionType: 'DELETED', leaseInfo: { evictionTimestamp: clock.epochMs() } });
  });

  it('evicts any number at once', () => {
    const { clock, ids } = running(50);
    clock.advanceMs(90_000);
    expect(ids()).toEqual([]);
  });

  it('does not count the time that the registry itself stood still', () => {
    const { evictor, register, clock, ids } = manualNode();
    const lease = register('a');
    clock.advanceMs(10_000 + 600_000);
    evictor.run(600_000);
    expect([ids(), lease.remainingMs()]).toEqual([['a'], 80_000]);
  });
});

describe('with self-preservation', () => {
  const on = { 'eureka.server.enable-self-preservation': true };

  it("has Eureka's threshold, which expects one client more until the first recount", () => {
    const { registry, live } = running(20, on);
    expect(registry.preservation.threshold).toBe(35);
    live(20, 15.5);
    expect(registry.preservation.threshold).toBe(34);
  });

  it('evicts one crash among many', () => {
    const { registry, live } = running(20, on);
    live(20, 2);
    live(19, 2);
    expect(registry.size).toBe(19);
  });

  it('evicts nobody while half are silent, and evicts the dead once the rest are back', () => {
    const { registry, live } = running(20, on);
    live(20, 2);
    live(10, 30);
    expect([registry.size, registry.preservation.active]).toEqual([20, true]);
    live(19, 2);
    expect(registry.size).toBe(19);
  });

  it('lets only 15% go before it notices that short leases have all fallen silent', () => {
    const { registry, register, live, clock } = running(20, on);
    live(20, 2);
    live(20, 0.5);
    for (let index = 0; index < 20; index++) {
      registry.renew(register(`i${index}`, { leaseInfo: { durationInSecs: 2 } }), { origin: 'client' });
    }
    clock.advanceMs(600_000);
    expect(registry.size).toBe(17);
  });
});
