import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { ActiveFault } from '../active-fault.js';
import { parseFault } from '../parse-fault.js';
import { Lane, WINDOW_BYTES } from './lane.js';

/** A lane whose far end notes what arrives and when. */
function rig(clock = new ManualClock()) {
  const far = { arrivals: [], endedAtMs: undefined, isBusy: false, rooms: 0, resets: 0 };
  const lane = new Lane('upstream', clock, {
    send(bytes) {
      expect(far.endedAtMs).toBeUndefined();
      far.arrivals.push({ atMs: clock.nowMs(), bytes: Buffer.from(bytes) });
      return !far.isBusy;
    },
    end: () => (far.endedAtMs = clock.nowMs()),
    onRoom: () => far.rooms++,
    reset: () => far.resets++,
  });
  let grips = [];
  function add(keys, shared?) {
    const grip = shared ?? {
      active: new ActiveFault('a', parseFault({ service: 'redis', direction: 'upstream', ...keys }), clock),
      busyUntilMs: { upstream: -Infinity, downstream: -Infinity },
      hit() {},
    };
    lane.shape((grips = [...grips, grip]));
    grip.active.onEnd(() => lane.shape((grips = grips.filter((other) => other !== grip))));
    return grip;
  }
  return { clock, lane, far, add, received: () => Buffer.concat(far.arrivals.map(({ bytes }) => bytes)) };
}

it('passes the bytes whole and in order, and then the end, whatever faults come and go', () => {
  const fault = fc.record({
    keys: fc.oneof(
      fc.record({ latency: fc.nat(300), jitter: fc.nat(300), seed: fc.nat() }),
      fc.record({ bytesPerSecond: fc.integer({ min: 1, max: 5000 }), latency: fc.nat(50) }),
      fc.constant({ kind: 'black-hole' }),
    ),
    direction: fc.constantFrom('both', 'upstream', 'downstream'),
    forMs: fc.integer({ min: 1, max: 2000 }),
  });
  const step = fc.oneof(
    { weight: 3, arbitrary: fc.record({ write: fc.uint8Array({ maxLength: 300, size: 'max' }) }) },
    { weight: 2, arbitrary: fc.record({ waitMs: fc.nat(200) }) },
    fc.record({ fault }),
    fc.record({ isBusy: fc.boolean() }),
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const { clock, lane, far, add, received } = rig();
      const setBusy = (isBusy) => (far.isBusy = isBusy) || lane.resume();
      for (const { write, waitMs, fault, isBusy } of steps) {
        if (write) lane.write(write);
        else if (fault) add({ ...fault.keys, direction: fault.direction, for: fault.forMs });
        else if (waitMs !== undefined) clock.advanceMs(waitMs);
        else setBusy(isBusy);
      }
      lane.end();
      setBusy(false);
      clock.advanceMs(2000);
      expect(received()).toEqual(Buffer.concat(steps.flatMap(({ write }) => write ?? [])));
      expect(far.endedAtMs).toBeDefined();
      expect(clock.pendingTimers).toBe(0);
    }),
  );
});

it('delays each piece within the jitter and does not throttle, the same way for the same seed', () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(100), fc.array(fc.nat(30), { minLength: 1 }), (seed, jitter, gaps) => {
      function delays() {
        const { clock, lane, far, add } = rig();
        add({ latency: 100, jitter, seed });
        const sentAtMs = gaps.map((gapMs) => (clock.advanceMs(gapMs), lane.write(Buffer.from('x')), clock.nowMs()));
        clock.advanceMs(200);
        return sentAtMs.map((atMs, index) => far.arrivals[index].atMs - atMs);
      }
      expect(delays().filter((delayMs) => Math.abs(delayMs - 100) > jitter)).toEqual([]);
      expect(delays()).toEqual(delays());
    }),
  );
});

it('varies the delay, and adds up the latencies of two faults', () => {
  const { clock, lane, far, add } = rig();
  add({ latency: 100, jitter: 50, seed: 1 });
  add({ latency: 400, direction: 'both' });
  add({ latency: 5000, direction: 'downstream' });
  for (let count = 0; count < 50; count++) {
    lane.write(Buffer.from('x'));
    clock.advanceMs(1000);
  }
  const delays = far.arrivals.map(({ atMs }) => atMs % 1000).sort((a, b) => a - b);
  expect(delays[0]).toSatisfy((ms) => ms >= 250 && ms < 270);
  expect(delays[49]).toSatisfy((ms) => ms > 330 && ms <= 350);
});

it('never runs ahead of its bandwidth, and uses all of it', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 2000 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.integer({ min: 100, max: 10_000_000 }), sizes, (bytesPerSecond, sizes) => {
      const { clock, lane, far, add } = rig();
      add({ bytesPerSecond, for: '1h' });
      // Time in which the link was idle buys nothing.
      clock.advanceMs(10_000);
      for (const size of sizes) lane.write(Buffer.alloc(size));
      clock.advanceMs(1_000_000);
      let total = 0;
      const lateMs = far.arrivals.map(
        ({ atMs, bytes }) => atMs - 10_000 - ((total += bytes.length) / bytesPerSecond) * 1000,
      );
      expect(total).toBe(sizes.reduce((sum, size) => sum + size));
      expect(lateMs.filter((ms) => ms < -0.001 || ms > 1.001)).toEqual([]);
    }),
  );
});

it('shares one bandwidth evenly among the connections', () => {
  const clock = new ManualClock();
  const [one, other] = [rig(clock), rig(clock)];
  other.add({}, one.add({ bytesPerSecond: 1000 }));
  for (const { lane } of [one, other]) lane.write(Buffer.alloc(5000));
  clock.advanceMs(2000);
  expect([one.received().length, other.received().length]).toEqual([1000, 1000]);
});

it.each([1, 65_536])('tells a sender of %i bytes at a time to wait once the window is full', (size) => {
  const { lane, far, add, received } = rig();
  const { active } = add({ kind: 'black-hole' });
  let writes = 1;
  while (lane.write(Buffer.alloc(size))) writes++;
  expect(writes).toBeLessThanOrEqual(Math.min(WINDOW_BYTES / size, 4096));
  expect([far.arrivals.length, far.rooms]).toEqual([0, 0]);
  active.end('removed');
  expect([received().length, far.rooms]).toEqual([writes * size, 1]);
});

it('resets once at the next bytes, and lets nothing out afterwards', () => {
  const { clock, lane, far, add } = rig();
  add({ latency: 100, for: 200 });
  lane.write(Buffer.from('held'));
  add({ kind: 'reset', for: 200 });
  expect(far.resets).toBe(0);
  lane.write(Buffer.from('a'));
  lane.write(Buffer.from('b'));
  lane.end();
  clock.advanceMs(1000);
  expect(far).toMatchObject({ resets: 1, arrivals: [], endedAtMs: undefined });
});
