import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readSources } from '#libs/config';
import { findLesson, LESSONS, viewOf } from './course.js';
import { visitSchema } from './lab/visit.js';
import { INCIDENTS } from './lessons/mystery.js';
import { sourceFile } from './sources.js';

const doc = (name: string) =>
  readFileSync(new URL(`../../../../docs/${name}`, import.meta.url), 'utf8').replace(/ +/g, ' ');

describe.each(LESSONS.map((lesson, index) => [index + 1, lesson] as const))('lesson %i', (number, lesson) => {
  const view = viewOf(lesson, 0);
  const steps = [...view.break, ...view.observe, ...view.solution];

  it('links to a few source files that exist', () => {
    expect([2, 3]).toContain(lesson.sources.length);
    expect(
      lesson.sources.map(({ path }) => sourceFile(path)).filter((file) => !file.endsWith('.ts') || !existsSync(file)),
    ).toEqual([]);
  });

  it('has only commands that every shell passes on as they are', () => {
    for (const { command } of steps.filter(({ canRun }) => canRun))
      expect(command).toMatch(/^[a-z]+( [\w-][\w./=-]*)*$/);
    for (const { run } of [...lesson.break, ...lesson.observe, ...lesson.solution]) {
      if (run && 'visit' in run) expect(visitSchema.parse(run.visit)).toEqual(run.visit);
    }
  });

  it('has edits that fit its files one after the other, and end in valid settings', async () => {
    const files = { ...lesson.files };
    for (const { file, from, to } of steps.flatMap(({ edit }) => edit ?? [])) {
      const parts = files[file]!.split(from);
      expect(parts).toHaveLength(2);
      // The console refuses to apply a change twice, and tells so by this.
      if (to) expect(files[file]).not.toContain(to);
      files[file] = parts.join(to);
    }
    for (const [name, text] of Object.entries(files).filter(([name]) => name.endsWith('.yml'))) {
      await expect(readSources(name, Buffer.from(text), [])).resolves.toBeInstanceOf(Array);
    }
  });

  it("is in the manual, and in the teacher's guide with its time and answer", () => {
    expect(lesson.minutes >= 10 && lesson.minutes <= 15).toBe(true);
    expect(doc('lessons.md')).toContain(`| ${number} | ${lesson.title} |`);
    expect(doc('teaching.md')).toContain(
      `| ${number} | ${lesson.minutes} | ${lesson.predict.options[lesson.predict.answer]} |`,
    );
  });
});

it("lists every incident in the teacher's guide", () => {
  for (const [seed, [app, nth, what]] of INCIDENTS.entries()) {
    const port = { 'cost-service': [8085, 9000], 'connection-service': [9080], frontend: [8080] }[app]![nth - 1];
    expect(doc('teaching.md')).toContain(`| ${seed} | ${app} | ${port} | \`${what}\` |`);
  }
});

it('keeps the ids under which progress is stored, in their order', () => {
  const ids =
    'config discovery balancing timeouts breakers fallbacks retries routes filters rate-limits tracing mystery';
  expect(LESSONS.map(({ id }) => id).join(' ')).toBe(ids);
});

it('moves the ports in commands by the offset', () => {
  expect(viewOf(findLesson('2'), 2000).break[1]!.command).toBe('kill cost-service --port 11000');
  expect(viewOf(findLesson('3'), 2000).break[1]!.command).toBe(
    'fault add cost-service --latency 500ms --port 11000 --for 30m',
  );
});

it.each(['0', '13', '1.5', 'one', '', '-1', 'length'])('refuses the number %j', (number) => {
  expect(() => findLesson(number)).toThrow(`There is no lesson "${number}". They go from 1 to 12.`);
});
