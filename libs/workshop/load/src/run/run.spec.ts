import { expect, it } from 'vitest';
import { rehearse } from '../../test/fake-sandbox.js';
import { hintText } from '../report/words.js';
import { UNSETTLED } from '../shared/settle.js';

const OUTAGE = {
  settings: { frontend: { window: 4 } },
  stages: [
    { name: 'calm', for: '2s', rate: 5 },
    { name: 'slow', for: '4s', rate: 10 },
    { name: 'quiet', for: '2s', rate: 0 },
  ],
  events: [
    { at: '2s', fault: { service: 'cost-service', latency: '2s' } },
    { at: '3s', kill: 'cost-service', nth: 2 },
  ],
  protection: { name: 'the breaker', off: { frontend: { breaker: false } } },
  expect: [
    { measure: 'live', during: 'calm', atLeast: '100%' },
    { measure: 'p95', during: 'slow', atMost: '100ms' },
    { measure: 'breakerOpen', during: 'slow', atLeast: '100%' },
    { measure: 'faultHits', atLeast: 40, atMost: 40 },
  ],
};

it('sends each stage its pages, gives each command at its time, and undoes them all', async () => {
  const { sandbox, clock, finish } = rehearse(OUTAGE);
  const run = await finish();
  expect(run).toMatchObject({ passed: true, problems: [], warnings: [], openedBreakers: ['Costs#find()'] });
  expect(run.stages.map(({ pages }) => pages)).toEqual([10, 40, 0]);
  expect(run.timeline.map(({ stale }) => stale)).toEqual([0, 0, 1, 1, 1, 1, null, null]);
  expect(run.events).toEqual([
    { atMs: 2000, untilMs: 8000, text: 'cost-service: 2s latency' },
    { atMs: 3000, untilMs: 8000, text: 'cost-service on port 9000 is killed' },
  ]);
  expect(sandbox.commands).toEqual([
    'POST overrides {"service":"frontend","settings":{"window":4},"for":128000}',
    'POST faults {"service":"cost-service","latency":"2s","for":6000}',
    'POST processes/cost-service/kill {"port":9000}',
    'DELETE faults?service=cost-service',
    'POST processes/cost-service/start {"port":9000}',
    'POST overrides {"service":"frontend","settings":{"window":null}}',
  ]);
  expect(clock.pendingTimers).toBe(0);
});

it('fails without the protection, and counts a slow page in the stage in which it was due', async () => {
  const { sandbox, finish } = rehearse(OUTAGE, 'off');
  const { passed, expectations, stages } = await finish();
  expect([passed, expectations.map(({ held }) => held)]).toEqual([false, [true, false, false, true]]);
  expect([stages[1]?.p95, stages[2]?.pages, sandbox.isHealed]).toEqual([1024, 0, true]);
});

it('does not let an expectation hold on no data', async () => {
  const run = await rehearse({ ...OUTAGE, expect: [{ measure: 'failed', during: 'quiet', atMost: 0 }] }).finish();
  expect(run).toMatchObject({ passed: false, expectations: [{ actual: null, held: false }] });
});

it.each([0, 600, 3400, 5000])('heals when it is interrupted after %i ms', async (afterMs) => {
  const { sandbox, clock, interrupt, start } = rehearse(OUTAGE, 'off');
  const run = start();
  await clock.advanceAsyncMs(afterMs);
  expect(sandbox.isHealed).toBe(false);
  interrupt.cancel(new Error('Ctrl-C'));
  await clock.advanceAsyncMs(300);
  expect(await run).toMatchObject({ passed: false, interrupted: true, problems: [] });
  expect(sandbox.isHealed).toBe(true);
});

it('stops at an event that is refused, and heals what it can', async () => {
  const { sandbox, finish } = rehearse(OUTAGE);
  sandbox.refuses = (command) => command.includes('faults');
  const run = await finish();
  expect(run.problems).toEqual(['The fault at 2 s failed: The console says no', 'Not healed: The console says no']);
  expect([run.passed, run.totals.pages, sandbox.isHealed]).toEqual([false, 10, true]);
});

it('crashes the instance where there is no launcher to kill it', async () => {
  const events = [OUTAGE.events[1], { at: '5s', start: 'cost-service' }];
  const { sandbox, finish } = rehearse({ ...OUTAGE, settings: undefined, events });
  sandbox.hasLauncher = false;
  expect((await finish()).problems).toEqual([]);
  expect(sandbox.commands).toEqual([
    'POST faults {"service":"cost-service","instance":"b:2","kind":"crash","for":3000}',
  ]);
});

it('measures a sandbox that was broken beforehand as it is, and leaves it so', async () => {
  const { sandbox, finish } = rehearse({ stages: OUTAGE.stages, expect: OUTAGE.expect });
  await sandbox.call('POST', 'faults', { for: 3_600_000 });
  expect(await finish()).toMatchObject({ passed: false, warnings: [UNSETTLED], totals: { faultHits: 50 } });
  expect(sandbox.isFaulty).toBe(true);
});

it('keeps the timeline of a long run short', async () => {
  const long = { stages: [{ for: '601s', rate: 1 }], expect: [{ measure: 'served', atLeast: 601 }] };
  const { passed, timeline } = await rehearse(long).finish();
  expect([passed, timeline.length, timeline.at(-1)?.forMs]).toEqual([true, 101, 1000]);
});

it('has a fault at 0s in place before the first arrival, at the nth instance, and counts its last hits', async () => {
  const { sandbox, finish } = rehearse({
    stages: [{ for: '1s', rate: 10 }],
    events: [{ at: 0, nth: 2, fault: { service: 'registry', from: 'cost-service', latency: '1s', for: '60s' } }],
    expect: [{ measure: 'faultHits', atMost: 9, hint: 'It hit {{actual}}.' }],
  });
  const { expectations } = await finish();
  expect(sandbox.commands[0]).toContain('"instance":"b:2"');
  expect(expectations.map(hintText)).toEqual(['It hit 10.']);
});
