// One student takes the whole course on one sandbox, typing each command and making each edit as the lesson prints it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { type Lesson, LESSONS, type Step, viewOf } from '#libs/lessons';
import { eventually, TestSandbox } from '#libs/testing';
import { diagnose } from './diagnose.js';

/** What each check must say after the break, before the fix. */
const HINTS: Record<string, RegExp> = {
  config: /gateway keeps its last good settings.*gateway\.yml, line \d/,
  discovery: /needs 2 running instances/,
  balancing: /it got 12 of 24 calls/,
  timeouts: /3 of 11 visitors got none/,
  breakers: /the breaker stayed closed/,
  fallbacks: /It got a 502/,
  retries: /40 fare calls turned into 240/,
  routes: /went to connection-service/,
  filters: /flight page no longer works/,
  'rate-limits': /still share a counter/,
  tracing: /20 calls to the cost service/,
};

/** And straight after the start. For the others that is the same, as they break by faults, which a check sets aside. */
const FIRST_HINTS: Record<string, RegExp> = {
  config: /still says "All flights are on time"/,
  discovery: /stay listed for up to 90 s/,
  routes: /went to connection-service/,
  filters: /gave 200 and not 401/,
};

let sandbox: TestSandbox;
let ownSettings: string[];

const settings = () =>
  readdirSync(sandbox.config).map((name) => name + readFileSync(join(sandbox.config, name), 'utf8'));
const tarmac = (line: string) => sandbox.tarmac(...line.split(' '));
const json = async (url: string, method = 'GET'): Promise<any> => (await fetch(url, { method })).json();

/** A check measures a live system, so on a starved machine it may take a student two tries. It must never pass early. */
async function checkFails(words: string, hint: RegExp) {
  let hasPassed = false;
  await eventually(async () => {
    const command = sandbox.spawn('lesson', 'check', ...words.split(' '));
    hasPassed ||= (await command.exited) === 0;
    if (!hasPassed) expect(command.output().replace(/\s+/g, ' ')).toMatch(hint);
  }, 60_000);
  expect(hasPassed).toBe(false);
}

const checkPasses = async (words: string) =>
  expect(await eventually(() => tarmac(`lesson check ${words}`), 60_000)).toMatch(/^Passed\./m);

async function follow(lesson: Lesson, phase: 'break' | 'observe' | 'solution', blanks: Record<string, string> = {}) {
  for (const [index, { command, edit }] of viewOf(lesson, sandbox.offset)[phase].entries()) {
    const { shows } = lesson[phase][index] as Step;
    if (edit) {
      const file = join(sandbox.data, 'lesson', edit.file);
      const parts = readFileSync(file, 'utf8').split(edit.from);
      expect(parts).toHaveLength(2);
      writeFileSync(file, parts.join(edit.to));
    }
    const line = command?.replace(/<(\w+)>/g, (_, name) => blanks[name]!);
    if (line && shows) await eventually(async () => expect(await tarmac(line)).toMatch(shows), 60_000);
    else if (line) await tarmac(line);
  }
}

beforeAll(async () => {
  sandbox = await TestSandbox.create();
  ownSettings = settings();
  await sandbox.up();
});
afterAll(() => sandbox?.remove());

it('passes no lesson that has not been started', () => checkFails('1', /Lesson 1 is not on/));

for (const [index, lesson] of LESSONS.slice(0, -1).entries()) {
  const number = String(index + 1);
  it(`lesson ${number}, ${lesson.id}: fails before the fix, and passes after it`, { timeout: 300_000 }, async () => {
    const printed = await eventually(() => tarmac(`lesson start ${number}`));
    const view = viewOf(lesson, sandbox.offset);
    for (const { command } of [...view.break, ...view.observe])
      if (command) expect(printed).toContain(`$ tarmac ${command} --data "`);
    if (FIRST_HINTS[lesson.id]) await checkFails(number, FIRST_HINTS[lesson.id]!);
    await follow(lesson, 'break');
    await follow(lesson, 'observe');
    await checkFails(number, HINTS[lesson.id]!);
    await follow(lesson, 'solution');
    await checkPasses(number);
  });
}

/** Starts an incident, and finds it from the traces alone. */
async function investigate(seed: number) {
  await eventually(() => tarmac(`lesson start 12 --seed ${seed}`));
  const sinceMs = Date.now();
  await json(`${sandbox.url('console')}/api/heal`, 'POST');
  return eventually(async () => {
    await follow(LESSONS.at(-1)!, 'observe');
    const traces = await json(`${sandbox.url('trace-store')}/api/v2/traces?limit=200&lookback=${Date.now() - sinceMs}`);
    return { ...diagnose(traces), evidence: JSON.stringify(traces) };
  });
}

it.each([
  [1, 'connection-service', 'slow'],
  [2, 'cost-service', 'resets'],
  [4, 'cost-service-2', 'errors'],
] as const)('mystery %i shows in the traces as %s: %s, and nothing names it', async (seed, app, what) => {
  const found = await investigate(seed);
  expect([found.port, found.what]).toEqual([String(sandbox.port(app)), what]);
  expect(found.evidence).not.toMatch(/\bfault|inject|mystery/i);
  await checkFails(`12 --where ${found.port} --what ${what}`, /diagnosis is right, but that process still runs/);
});

it('lesson 12, mystery: takes the right diagnosis and a new process', async () => {
  const { app, port, what, evidence } = await investigate(0);
  expect([port, what]).toEqual([String(sandbox.port('cost-service-2')), 'database']);
  expect(evidence).not.toMatch(/\bfault|inject|mystery/i);
  expect(await tarmac('fault list')).toContain('No faults.');
  expect(await tarmac('logs')).not.toMatch(/mystery/i);

  await checkFails('12', /Hand in a diagnosis/);
  await follow(LESSONS.at(-1)!, 'solution', { app, port });
  await checkFails(`12 --where ${sandbox.port('frontend')} --what ${what}`, /points to another instance/);
  await checkFails(`12 --where ${port} --what slow`, /right instance, but not what is wrong/);
  await checkPasses(`12 --where ${port} --what ${what}`);
});

it("leaves nothing behind but the progress, and has never touched the user's settings", async () => {
  await eventually(() => tarmac('lesson start 11'));
  await tarmac('lesson stop');
  const gateway = sandbox.url('gateway');
  await eventually(async () => {
    expect((await json(`${gateway}/api/connections/direct-flight-connections`)).page.totalElements).toBe(4);
    expect((await json(`${gateway}/api/costs/direct-flight-costs`)).page.totalElements).toBe(3);
  });
  expect(JSON.stringify(await json(`${sandbox.url('frontend')}/actuator/env`))).not.toContain('lesson/config');
  expect(settings()).toEqual(ownSettings);
  expect((await tarmac('lesson')).match(/min {2}passed$/gm)).toHaveLength(12);
});

it('forgets the lessons at a reset', async () => {
  await tarmac('reset');
  expect(existsSync(join(sandbox.data, 'lesson/progress.json'))).toBe(false);
  expect(await tarmac('lesson list')).not.toContain('passed');
});
