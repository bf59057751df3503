import { afterAll, describe, expect, it } from 'vitest';
import { ManualClock, systemClock } from '#libs/core';
import { serve } from '#libs/testing';
import { EXAMPLE, example, SCRIPT, SETTINGS } from '../../test/example.js';
import { Hint } from '../hint.js';
import { Lab } from '../lab/lab.js';
import { LessonError } from '../lesson-error.js';
import { readLesson } from '../reader/read-lesson.js';

const SOLVED = EXAMPLE[`solution/${SETTINGS}`]!;
const PASSES = "export const check = () => 'Fine.';";

function checking(changes: Parameters<typeof example>[0], lab: object = { clock: new ManualClock() }) {
  const { parent, folder, shortened } = example({ 'check.yml': undefined, ...changes });
  const lesson = readLesson(folder);
  const outcome = (text = SOLVED) =>
    lesson.check(lab as Lab, {}, {}, [{ name: SETTINGS, text }]).catch((error) => {
      expect([Hint, LessonError]).toContain(error.constructor);
      return `${error instanceof Hint ? 'Hint' : 'Mistake'}: ${shortened(error)}`;
    });
  return { parent, lesson, outcome };
}

describe("the student's file", () => {
  const TIMEOUT = 'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds';
  it.each([
    ['', /^Hint: .* is empty or gone/],
    ['# All gone\n\n', /^Hint: .* is empty or gone/],
    ['ribbon.ReadTimeout: 10000', /^Hint: .* no longer sets `hystrix/],
    [`a: 1\n${TIMEOUT}:`, /^Hint: .* no longer sets `hystrix/],
    [`a: 1\n---\nspring.profiles: never\n${TIMEOUT}: 1`, /^Hint: .* no longer sets `hystrix/],
    ['a: 1\na: 2', /^Hint: .*line 2/],
    ['hystrix.command.default.execution:\n  isolation.thread.timeout-in-milliseconds: 5', /^Fine/],
  ])('%j gives %s', async (text, outcome) => {
    expect(await checking({ 'check.ts': PASSES }).outcome(text)).toMatch(outcome);
  });

  it('may be empty if the solution is', async () => {
    expect(await checking({ 'check.ts': PASSES, [`solution/${SETTINGS}`]: '# Nothing\n' }).outcome('')).toBe('Fine.');
  });
});

describe('a script', () => {
  it("runs with nothing installed, as the manual's does", async () => {
    const calls = Array(11).fill({});
    const lab = { clock: new ManualClock(), withFault: (_, run) => run(), get: () => ({}), callsBehind: () => calls };
    const { outcome } = checking({ 'check.ts': Buffer.from(`\ufeff${SCRIPT}`, 'utf16le') }, lab);
    expect(await outcome()).toMatch(/^Hint: One page took 11 calls/);
    calls.pop();
    expect(await outcome()).toBe('An outage brings no storm.');
  });

  it('is read anew after a change, and is told the line at which it threw', async () => {
    const { parent, outcome } = checking({ 'check.ts': PASSES });
    expect(await outcome()).toBe('Fine.');
    parent.write('patience/check.ts', 'type A = 1;\n\nexport async function check(lab) {\n  await 1;\n  lab.gte();\n}');
    expect(await outcome()).toBe('Mistake: check.ts:5: TypeError: lab.gte is not a function');
  });

  it.each([
    ['\nexport const check = () => false;', /^Mistake: check\.ts:2: `check` passes by returning a text/],
    ['export function prepare() {}', /^Mistake: check\.ts:1: It exports no `check`/],
  ])('passes nobody by accident: %j', async (script, outcome) => {
    expect(await checking({ 'check.ts': script }).outcome()).toMatch(outcome);
  });

  it('that never ends is given up', async () => {
    const clock = new ManualClock();
    const lab = { clock, wait: () => setImmediate(() => clock.advanceMs(300_000)) };
    const { outcome } = checking({ 'check.ts': 'export const check = (lab) => new Promise(() => lab.wait());' }, lab);
    expect(await outcome()).toMatch(/^Mistake: check\.ts:1: `check` did not end within/);
  });
});

describe('a scenario', async () => {
  const asked: string[] = [];
  const gateway = await serve(({ url = '' }, response) => {
    if (url.startsWith('/mine')) asked.push(url);
    response.statusCode = url.startsWith('/gone') ? 404 : 200;
    response.end('{"flights": [{"fare": {"state": "live"}}]}');
  });
  afterAll(() => gateway.close());
  const call = async () => ({ breakers: [], faults: [] });
  const lab = new Lab({ clock: systemClock, gatewayUrl: () => gateway.url, call } as never);
  const scenario = (path: string) =>
    JSON.stringify({
      requests: [{ name: 'it', path }],
      stages: [{ for: '1s', rate: 2 }],
      expect: [{ that: 'Both are served', measure: 'served', atLeast: 2, hint: 'Only {{actual}} of 2. Why?' }],
    });

  it('passes with what held or fails with its hint, and has a new seed each time', async () => {
    const good = checking({ 'check.yml': scenario('/mine/{{seed}}'), 'check.ts': PASSES }, lab);
    const bad = checking({ 'check.yml': scenario('/gone'), 'check.ts': PASSES }, lab);
    const passed = 'Both are served. Fine.';
    expect(await Promise.all([good.outcome(), good.outcome(), bad.outcome()])).toEqual([
      passed,
      passed,
      'Hint: Only 0 of 2. Why? (it: status 404)',
    ]);
    expect([asked.length, new Set(asked).size]).toEqual([4, 2]);
  });
});
