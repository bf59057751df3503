// One student takes the whole course on one sandbox, typing each command and making each edit as the lesson prints it.
import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { findLesson, shippedLessons, Student } from '#libs/lessons';
import { eventually, TestSandbox } from '#libs/testing';
import { deskWith, expectCommands } from './desk.js';
import { diagnose } from './diagnose.js';

let sandbox: TestSandbox;
let student: Student;
let ownSettings: string[];

const settings = () =>
  readdirSync(sandbox.config).map((name) => name + readFileSync(join(sandbox.config, name), 'utf8'));
const tarmac = (line: string) => sandbox.tarmac(...line.split(' '));
const json = async (url: string, method = 'GET'): Promise<any> =>
  (await fetch(url, { method, headers: { accept: 'application/json' } })).json();

beforeAll(async () => {
  sandbox = await TestSandbox.create();
  ownSettings = settings();
  const edit = (_lesson: unknown, name: string, change: (text: string) => string) => {
    const file = join(sandbox.data, 'lesson', name);
    writeFileSync(file, change(readFileSync(file, 'utf8')));
  };
  student = new Student(deskWith(sandbox.offset, (...args) => sandbox.spawn(...args), edit));
  await sandbox.up();
});
afterAll(() => sandbox?.remove());

it('passes no lesson that has not been started', () => student.checkFails('1', /Lesson 1 is not on/));

for (const lesson of shippedLessons().filter(({ id }) => id !== 'mystery')) {
  it(
    `lesson ${lesson.name}, ${lesson.id}: fails before the fix, and passes after it`,
    { timeout: 600_000 },
    async () => {
      expect(lesson.checkShows.beforeFix).toBeDefined();
      const printed = await student.take(lesson);
      expectCommands(printed, lesson, sandbox.offset, (command) => `$ node bin/tarmac.mjs ${command} --data "`);
    },
  );
}

it('lesson 13 passes with load shedding too, in place of a retry budget', { timeout: 300_000 }, async () => {
  await eventually(() => tarmac('lesson start 13'));
  const file = join(sandbox.data, 'lesson/config/gateway.yml');
  writeFileSync(file, readFileSync(file, 'utf8').replace('per-route.costs: 1000', 'per-route.costs: 8'));
  await student.checkPasses('13');
});

/** Starts an incident, and finds it from the traces alone. */
async function investigate(seed: number) {
  await eventually(() => tarmac(`lesson start 12 --seed ${seed}`));
  const sinceMs = Date.now();
  await json(`${sandbox.url('console')}/api/heal`, 'POST');
  return eventually(async () => {
    await student.follow(findLesson('12'), 'observe');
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
  await student.checkFails(
    `12 --where ${found.port} --what ${what}`,
    /diagnosis is right, but that process still runs/,
  );
});

it('lesson 12, mystery: takes the right diagnosis and a new process', async () => {
  const { app, port, what, evidence } = await investigate(0);
  expect([port, what]).toEqual([String(sandbox.port('cost-service-2')), 'database']);
  // What `tarmac lesson test 12` hands in.
  expect(findLesson('12').testWith).toEqual({
    seed: '0',
    app,
    port: String(Number(port) - sandbox.offset),
    symptom: what,
  });
  expect(evidence).not.toMatch(/\bfault|inject|mystery/i);
  expect(await tarmac('fault list')).toContain('No faults.');
  expect(await tarmac('logs')).not.toMatch(/mystery/i);

  await student.checkFails('12', /Hand in a diagnosis/);
  await student.follow(findLesson('12'), 'solution', { app, port });
  await student.checkFails(`12 --where ${sandbox.port('frontend')} --what ${what}`, /points to another instance/);
  await student.checkFails(`12 --where ${port} --what slow`, /right instance, but not what is wrong/);
  await student.checkPasses(`12 --where ${port} --what ${what}`);
});

it("brings a lesson's services back after down and up, names a broken one's line, and ends them with the lesson", async () => {
  const brought = async () =>
    (await sandbox.status()).flatMap((row) => ('program' in row ? `${row.app} ${row.state}` : []));
  await eventually(() => tarmac('lesson start 14'));
  await tarmac('down');
  expect((await sandbox.up()).output()).toContain('/travel-agent/');
  expect(await brought()).toEqual(['seat-desk running', 'travel-agent running']);
  await eventually(async () =>
    expect(await tarmac('lesson visit travel-agent/bookings/Ada')).toMatch(/travel-agent → seat-desk/),
  );
  expect(await tarmac('logs travel-agent')).toMatch(/Order .*: GET \/bookings\/Ada/);

  writeFileSync(join(sandbox.data, 'lesson/services/seat-desk.mjs'), '// Line 1\nconst = 2;\n');
  await student.checkFails('14', /seat-desk did not start.*seat-desk\.mjs:2.*SyntaxError/);
  expect((await json(`${sandbox.url('console')}/api/lessons/14/work`)).problems).toEqual([
    { file: 'services/seat-desk.mjs', line: 2, message: expect.stringContaining('SyntaxError') },
  ]);

  await tarmac('lesson stop');
  expect(await brought()).toEqual([]);
  expect(JSON.stringify(await json(`${sandbox.url('registry')}/eureka/apps`))).not.toMatch(/travel-agent/i);
});

it("makes a lesson of the user's own, and tests it at no cost to their work or progress", async () => {
  const api = (path: string) => json(`${sandbox.url('console')}/api/lessons${path}`);
  expect(await tarmac('lesson new mine')).toContain(join(sandbox.folder.path, 'lessons/mine/lesson.md'));
  expect(await tarmac('lesson')).toMatch(/^mine +When the weather service fails +5 min$/m);

  await eventually(() => tarmac('lesson start 8 --seed 5'));
  appendFileSync(join(sandbox.data, 'lesson/config/gateway.yml'), '# My own note\n');
  const before = [await api(''), await api('/8/files')];
  expect(before[0].lessons.at(-1)).toMatchObject({ name: 'mine', isPassed: false });
  expect(await tarmac('lesson test mine')).toMatch(/the check fails: [^]*the check passes: [^]*The lesson holds/);
  expect([await api(''), await api('/8/files')]).toEqual(before);
  expect((await api('/mine/work')).kept).toEqual([]);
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
  expect((await tarmac('lesson')).match(/min {2}passed$/gm)).toHaveLength(shippedLessons().length);
});

it('forgets the lessons at a reset', async () => {
  await tarmac('reset');
  expect(existsSync(join(sandbox.data, 'lesson/progress.json'))).toBe(false);
  expect(await tarmac('lesson list')).not.toContain('passed');
});
