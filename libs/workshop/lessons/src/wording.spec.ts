// The shipped course, read by someone who knows only HTTP.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { GLOSSARY, type Term, termsIn, tourOf } from '#libs/console-api';
import { NEST_APPS } from '#libs/sandbox';
import { settingsIn } from './check/own-fix.js';
import { shippedLessons, viewOf } from './course.js';
import type { Lesson } from './lesson.js';
import { readExcerpt } from './sources.js';

const lessons = shippedLessons();
const nodes = NEST_APPS.map(({ service, name }) => ({ id: service, label: name, kind: 'service' as const }));
const tour = tourOf({ nodes, edges: [] }).map(({ text }) => text);

/** What a check may say: a scenario's `hint` and `that`, and the sentences among a script's texts. */
function hintsOf({ folder }: Lesson): string[] {
  return readdirSync(folder).flatMap((name) => {
    const text = () => readFileSync(join(folder, name), 'utf8');
    if (name.endsWith('.yml')) return text().match(/(?<=\b(hint|that): ).*(\n {6,}\S.*)*/g) ?? [];
    return name.endsWith('.ts') ? (text().match(/(?<=['`])(\$\{\w+\} \w|[A-Z])[^\n]* [^\n]*[.?]['`]/g) ?? []) : [];
  });
}

/** In the order in which a student meets them. The files stand beside the text, and are read once it has led to them. */
function textsOf(lesson: Lesson): string[] {
  const { idea, predict, task, symptoms = {}, takeaway, further, sources, ...view } = viewOf(lesson, 0);
  const steps = (phase: 'break' | 'observe' | 'solution') =>
    view[phase].flatMap(({ text, command = '' }) => [text, command.replaceAll('--', '')]);
  const files = Object.entries(lesson.files).flatMap(([name, text]) => (name.startsWith('services/') ? [] : text));
  return [
    ...[...idea, ...files, predict.question, ...predict.options, ...steps('break'), ...steps('observe')],
    ...[...task, ...Object.values(symptoms), ...hintsOf(lesson), ...steps('solution')],
    ...[predict.because, takeaway, further, ...sources.map(({ why }) => why)],
  ];
}

/** The terms whose first use is in a paragraph that does not mark them as explained, with that paragraph. */
function unexplained(texts: readonly string[]): string[] {
  const known = new Set<Term>();
  return texts.flatMap((text) => {
    const marks = text.replace(/`[^`]*`|\*\*/g, '').match(/(?<![\w*])([*_])[^*_]+\1/g) ?? [];
    const explained = marks.flatMap(termsIn).map(({ term }) => term);
    const fresh = [...new Set(termsIn(text).map(({ term }) => term))].filter((term) => !known.has(term));
    fresh.forEach((term) => known.add(term));
    return fresh.filter((term) => !explained.includes(term)).map(({ name }) => `${name}: ${text.slice(0, 120)}`);
  });
}

it('finds a term that comes too early, also in a plural or in the name of a setting', () => {
  const texts = ['A _lease_ runs out.', 'Leases need heartbeats.', 'Set `zuul.routes`.', 'A _heartbeat_ renews it.'];
  expect(unexplained(texts).map((found) => found.split(':')[0])).toEqual(['heartbeat', 'Zuul', 'route']);
});

it('explains each term of the glossary where it first comes', () => {
  expect(unexplained([...tour, ...lessons.flatMap(textsOf)])).toEqual([]);
});

it('has every explained term in the glossary, and none there that the course does not use', () => {
  const texts = [...tour, ...lessons.flatMap(textsOf)];
  const marked = texts.flatMap((text) => text.replace(/`[^`]*`/g, '').match(/(?<!\w)_[^_]+_(?!\w)/g) ?? []);
  expect(marked.filter((mark) => termsIn(mark).length === 0)).toEqual([]);
  const used = new Set(texts.flatMap(termsIn).map(({ term }) => term));
  expect(GLOSSARY.filter((term) => !used.has(term))).toEqual([]);
});

describe.each(lessons.map((lesson) => [lesson.number, lesson] as const))('lesson %i', (_, lesson) => {
  it('names each setting of its files in the text, before the solution', async () => {
    const { idea, predict, task } = lesson;
    const steps = [...lesson.break, ...lesson.observe].map(({ text }) => text);
    const quoted = [...idea, predict.question, ...steps, ...task]
      .join('\n')
      .match(/`[^`]+`/g)!
      .join(' ');
    const files = await Promise.all(Object.entries(lesson.files).map(([name, text]) => settingsIn(name, text)));
    const names = files.flatMap((settings) =>
      [...(settings?.values() ?? [])].map(({ key }) => /[\w-]+(?=(\[\d+])?$)/.exec(key)![0]),
    );
    expect(names.filter((name) => !quoted.includes(name))).toEqual([]);
  });

  it('gives hints that name no control, which a terminal does not have', () => {
    expect(hintsOf(lesson).length).toBeGreaterThan(0);
    expect(hintsOf(lesson).filter((hint) => /\*\*\w|\b(slider|button|click|press)\b/i.test(hint))).toEqual([]);
  });

  it('shows a part of each source that can be read in a minute or two', () => {
    for (const source of lesson.sources) {
      const { text } = readExcerpt(source, lesson.folder);
      expect(text, source.path).toContain(source.from ?? '');
      expect(text.split('\n').length, source.path).toBeLessThan(90);
    }
  });
});
