// A student who has only Docker takes the course: commands in the console's container, and edits in the console.
import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { findLesson, shippedLessons, Student } from '#libs/lessons';
import { eventually } from '#libs/testing';
import { deskWith, expectCommands } from '../lessons/desk.js';
import { diagnose } from '../lessons/diagnose.js';
import { getJson } from '../support/flight-page.js';
import { ComposeProject } from './project.js';

let project: ComposeProject;
let ownSettings: string[];
const settings = () => readdirSync(project.path('config')).map((name) => name + project.read(`config/${name}`));

const student = new Student(
  deskWith(
    0,
    (...args) => project.spawnTarmac(...args),
    async ({ name: lesson }, name, change) => {
      const files: { name: string; text: string }[] = await project.api('GET', `lessons/${lesson}/files`);
      const text = change(files.find((file) => file.name === name)!.text);
      await project.api('PUT', `lessons/${lesson}/files`, { name, text });
    },
  ),
);

/** Minutes each, and they need nothing of Compose that the other tests do not show. `ALL_LESSONS=true` takes them too. */
const LONG = process.env['ALL_LESSONS'] ? [] : ['metastable', 'slow-database', 'capstone'];
const TAKEN = shippedLessons().filter(({ id }) => !['mystery', ...LONG].includes(id));

beforeAll(async () => {
  project = await ComposeProject.create();
  ownSettings = settings();
  await project.up();
});
afterAll(() => project?.remove());

for (const lesson of TAKEN) {
  it(`lesson ${lesson.name}, ${lesson.id}: fails before the fix, and passes after it`, async () => {
    const printed = await student.take(lesson);
    expectCommands(printed, lesson, 0, (command) => `$ docker compose exec console tarmac ${command}\n`);
  });
}

it("lesson 12, mystery: is found in Zipkin's traces, and ends with a new process", async () => {
  const mystery = findLesson('12');
  await eventually(() => student.type('lesson start 12 --seed 0'));
  const sinceMs = Date.now();
  const { app, port, what } = await eventually(async () => {
    await student.follow(mystery, 'observe');
    return diagnose(await getJson(`${project.url('zipkin')}/api/v2/traces?limit=200&lookback=${Date.now() - sinceMs}`));
  });
  expect([port, what]).toEqual(['9000', 'database']);
  await student.checkFails(`12 --where ${port} --what ${what}`, /diagnosis is right, but that process still runs/);
  await student.follow(mystery, 'solution', { app, port });
  await student.checkPasses(`12 --where cost-service-2:9000 --what ${what}`);
});

it("makes a lesson of the user's own in the checkout, and tests it with its service", async () => {
  await student.type('lesson new mine');
  expect(project.read('lessons/mine/lesson.md')).toContain('# When the weather service fails');
  expect((await project.api('GET', 'lessons')).lessons.at(-1)).toMatchObject({ name: 'mine', isPassed: false });
  await student.type('lesson stop');
  expect(await student.type('lesson test mine')).toContain('The lesson holds');
  expect(await student.type('status')).not.toMatch(/weather|seat-desk/);
});

it("brings a lesson's service back when its container starts again", async () => {
  await eventually(() => student.type('lesson start mine'));
  await project.compose('restart', 'own-services');
  await eventually(async () => expect(await student.type('lesson visit weather/today')).toContain('sunny'), 60_000);
});

it("has passed them all, and has never touched the user's settings", async () => {
  expect((await student.type('lesson')).match(/min {2}passed/g)).toHaveLength(TAKEN.length + 1);
  expect(settings()).toEqual(ownSettings);
});
