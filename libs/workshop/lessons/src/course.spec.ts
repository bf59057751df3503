import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { findLesson, shippedLessons, viewOf } from './course.js';
import { readLessons } from './reader/read-lesson.js';
import { SHIPPED_LESSONS } from './sources.js';

const doc = (name: string) =>
  readFileSync(new URL(`../../../../docs/${name}`, import.meta.url), 'utf8').replace(/ +/g, ' ');

describe.each(shippedLessons().map((lesson) => [lesson.number, lesson] as const))('lesson %i', (number, lesson) => {
  it('has a check and settings that can be read, a hint to expect, and a few sources', async () => {
    await lesson.verify();
    expect(lesson.checkShows.beforeFix).toBeDefined();
    expect(lesson.sources.length).toBeGreaterThan(1);
  });

  it.each(['', '# nothing\n'])('does not pass with %j in a file that the solution fills', async (text) => {
    const edits = lesson.solution.flatMap(({ edit }) => edit ?? []);
    const solved = { ...lesson.files, ...Object.fromEntries(edits.map((edit) => [edit.file, edit.text])) };
    for (const emptied of Object.keys(solved).filter((name) => /^\w/m.test(solved[name]!))) {
      if (text && !emptied.startsWith('config/')) continue;
      const work = Object.keys(solved).map((name) => ({ name, text: name === emptied ? text : solved[name]! }));
      await expect(lesson.check(undefined as never, {}, {}, work)).rejects.toThrow(`\`${emptied}\` is empty or gone`);
    }
  });

  it("is in the manual, and in the teacher's guide with its time and answer", () => {
    expect(lesson.minutes >= 10 && lesson.minutes <= (number === 16 ? 30 : 15)).toBe(true);
    expect(doc('lessons.md')).toContain(`| ${number} | ${lesson.title} |`);
    expect(doc('teaching.md')).toContain(
      `| ${number} | ${lesson.minutes} | ${lesson.predict.options[lesson.predict.answer]} |`,
    );
  });
});

it('has no broken lesson', () => {
  expect(readLessons(SHIPPED_LESSONS).broken.map(({ error }) => error.message)).toEqual([]);
});

it("lists every incident in the teacher's guide", async () => {
  const ports = { 'cost-service': [8085, 9000], 'connection-service': [9080], frontend: [8080] };
  const instances = async (app) => ports[app].map((port) => ({ address: String(port), runId: '', actuator() {} }));
  for (let seed = 0; seed < 10; seed++) {
    const { app, address, what } = await findLesson('12').prepare(
      { clock: new ManualClock(), instances } as never,
      seed,
    );
    expect(doc('teaching.md')).toContain(`| ${seed} | ${app} | ${address} | \`${what}\` |`);
  }
});

it('keeps the ids under which progress is stored, in their order', () => {
  const ids =
    'config discovery balancing timeouts breakers fallbacks retries routes filters rate-limits tracing mystery';
  expect(
    shippedLessons()
      .slice(0, 12)
      .map(({ id }) => id)
      .join(' '),
  ).toBe(ids);
});

it('moves the ports in commands by the offset', () => {
  expect(viewOf(findLesson('2'), 2000).break[1]!.command).toBe('kill cost-service --port 11000');
  expect(viewOf(findLesson('3'), 2000).break[1]!.command).toBe(
    'fault add cost-service --latency 500ms --port 11000 --for 30m',
  );
});

it.each(['0', '99', '1.5', 'one', '', '-1', 'length'])('refuses the number %j', (number) => {
  expect(() => findLesson(number)).toThrow(
    `There is no lesson "${number}". They go from 1 to ${shippedLessons().length}.`,
  );
});
