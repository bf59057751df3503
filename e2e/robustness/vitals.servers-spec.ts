// The soak's measures must be able to see a leak. They read /proc, so this needs Linux.
import { expect, it, onTestFinished } from 'vitest';
import { eventually, serve, startProcess } from '#libs/testing';
import { ALLOWED_GROWTH, growthOf } from '../../bench/stress/growth.js';
import { type Vitals, VitalsReader } from '../../bench/stress/vitals.js';

/** At each SIGHUP it keeps some memory, sockets and timers that do not hold the process, and drops as much again. */
const LEAKY = `
const kept = [];
let leaks = 0;
process.on('SIGHUP', () => {
  kept.push(Buffer.alloc(12 * 2 ** 20, 1));
  Buffer.alloc(12 * 2 ** 20, 1);
  for (let count = 0; count < 5; count++) {
    require('node:net').connect(process.argv[1], '127.0.0.1').on('error', () => {});
    setInterval(() => {}, 1e9).unref();
    clearTimeout(setTimeout(() => {}, 1e9));
  }
  setImmediate(() => console.log('leak', ++leaks));
});
setInterval(() => {}, 1e9);
console.log('leak 0');`;

it('sees the memory, sockets and timers that a process keeps, and not those that it drops', async () => {
  const reader = new VitalsReader();
  const peer = await serve(() => {});
  const leaky = await reader.probing(async () => startProcess(process.execPath, ['-e', LEAKY, String(peer.port)]));
  onTestFinished(() =>
    leaky
      .stop('SIGKILL')
      .then(peer.close)
      .then(() => reader.remove()),
  );

  const readings: Vitals[] = [];
  for (let leaks = 0; leaks < 8; leaks++) {
    if (leaks > 0) process.kill(leaky.pid, 'SIGHUP');
    await eventually(() => expect(leaky.output()).toContain(`leak ${leaks}`));
    readings.push(await reader.read({ app: 'leaky', pid: leaky.pid }));
  }
  const growth = (measure: keyof Vitals): number => {
    const { early, late } = growthOf(readings.map((reading) => reading[measure]!));
    return late - early;
  };
  expect([growth('sockets'), growth('timers')]).toEqual([20, 20]);
  expect(growth('heapMb')).toBeCloseTo(48, -1);
  for (const [measure, allowed] of Object.entries(ALLOWED_GROWTH)) {
    expect(growth(measure as keyof Vitals), measure).toBeGreaterThan(allowed);
  }
});
