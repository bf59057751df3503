import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { HealthChecks } from './health.js';

it('counts a check that hangs as down, and one that is unknown as harmless', async () => {
  const clock = new ManualClock();
  const checks = new HealthChecks(clock);
  checks.add('zipkin', () => ({ status: 'UNKNOWN' }));
  expect((await checks.report()).status).toBe('UP');

  checks.add('db', () => new Promise(() => {}));
  const report = checks.report();
  await clock.advanceAsyncMs(2500);
  expect(await report).toMatchObject({
    status: 'DOWN',
    components: { db: { details: { error: 'No answer within 2500 ms' } } },
  });
  expect(clock.pendingTimers).toBe(0);
});
