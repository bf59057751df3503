import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { HealthWatch } from './health-watch.js';

function watching(state) {
  const clock = new ManualClock();
  const program = { state, looks: 0, changes: [] as string[] };
  const watch = new HealthWatch({
    clock,
    probe: async () => (program.looks++, { state: program.state, why: `it is ${program.state}` }),
    intervalMs: () => 5000,
    onChange: (finding) => program.changes.push(finding.state),
  });
  const settle = async () => {
    for (let turn = 0; turn < 3; turn++) await Promise.resolve();
  };
  async function pass(ms) {
    await settle();
    for (; ms > 0; ms -= 100) {
      clock.advanceMs(100);
      await settle();
    }
  }
  watch.start();
  return { watch, program, pass };
}

it('finds a program within half a second of its start, however late that is', async () => {
  const { watch, program, pass } = watching('closed');
  await pass(60_000);
  expect(watch.health).toEqual({ status: 'DOWN', details: { error: 'it is closed' } });
  program.state = 'up';
  await pass(500);
  expect([watch.health, program.changes]).toEqual([{ status: 'UP' }, ['up']]);
});

it.each([
  ['up', 49],
  ['down', 53],
  ['silent', 53],
])('asks a program that stays %s about once in five seconds', async (state, looks) => {
  const { program, pass } = watching(state);
  await pass(240_000);
  expect(program.looks).toBe(looks);
});

it('forgives one late answer, and not two', async () => {
  const { watch, program, pass } = watching('up');
  await pass(0);
  program.state = 'silent';
  await pass(5000);
  expect(watch.health.status).toBe('UP');
  await pass(100);
  expect(program.changes).toEqual(['up', 'silent']);
});

it('looks once, at once, when many requests find the port closed', async () => {
  const { watch, program, pass } = watching('up');
  await pass(0);
  program.state = 'closed';
  for (let request = 0; request < 100; request++) watch.doubt();
  await pass(0);
  watch.doubt();
  expect([watch.health.status, program.looks]).toEqual(['DOWN', 2]);
});

it('agrees with the program after an interval, whatever came before, and looks no more once stopped', async () => {
  const states = fc.constantFrom('up', 'down', 'closed', 'silent');
  const steps = fc.array(fc.tuple(states, fc.integer({ min: 0, max: 60 }), fc.boolean()), { minLength: 1 });
  const property = fc.asyncProperty(steps, async (history) => {
    const { watch, program, pass } = watching('closed');
    for (const [state, tenths, isDoubted] of history) {
      program.state = state;
      if (isDoubted) watch.doubt();
      await pass(tenths * 100);
    }
    await pass(5100);
    expect(watch.health.status).toBe(program.state === 'up' ? 'UP' : 'DOWN');
    watch.doubt();
    watch.stop();
    const { looks } = program;
    await pass(10_000);
    expect(program.looks).toBe(looks);
  });
  await fc.assert(property, { numRuns: 50 });
});
