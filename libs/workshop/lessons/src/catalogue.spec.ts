import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { EXAMPLE, example } from '../test/example.js';
import { Catalogue, lessonNameProblem } from './catalogue.js';
import { shippedLessons } from './course.js';

function setUp() {
  const { parent, folder } = example();
  const catalogue = new Catalogue(parent.path);
  const progress = (passed: string[] = [], current?: string) => catalogue.progressOf({ passed, current, notes: {} });
  const copyAs = (name: string) => cpSync(folder, join(parent.path, name), { recursive: true });
  return { parent, folder, catalogue, progress, copyAs };
}

it("lists the user's lessons after the shipped ones, as they are at that moment", () => {
  const { parent, progress, copyAs } = setUp();
  const own = () => progress().lessons.slice(shippedLessons().length);
  expect(own()).toEqual([{ name: 'patience', title: 'Patience', minutes: 10, isPassed: false }]);
  copyAs('04-mine');
  parent.write('patience/lesson.md', EXAMPLE['lesson.md']!.replace('# Patience', '# Haste'));
  parent.write('notes.txt', '');
  expect(own().map(({ name, title }) => `${name} ${title}`)).toEqual(['04-mine Patience', 'patience Haste']);
});

it('keeps the progress of a lesson apart from that of a shipped one with the same name', () => {
  const { catalogue, progress, copyAs } = setUp();
  copyAs('routes');
  const passedWith = (id: string) => progress([id]).lessons.flatMap(({ name, isPassed }) => (isPassed ? name : []));
  expect([passedWith('routes'), passedWith('own_routes')]).toEqual([[8], ['routes']]);
  expect(catalogue.find('routes').id).toBe('own_routes');
});

it('names a broken lesson with its line, and a folder that no command could name, and lists the rest', () => {
  const { parent, catalogue, progress, copyAs } = setUp();
  for (const name of ['broken', 'my lesson', '7']) copyAs(name);
  parent.write('broken/lesson.md', EXAMPLE['lesson.md']!.replace('minutes: 10', 'minutes: soon'));
  expect(progress().broken).toEqual([
    expect.stringContaining('numbers are for the lessons that Tarmac ships'),
    expect.stringMatching(/broken.lesson\.md:2: minutes/),
    expect.stringContaining('Rename the folder'),
  ]);
  expect(progress().lessons.at(-1)!.name).toBe('patience');
  expect(() => catalogue.find('broken')).toThrow(/lesson\.md:2: /);
  expect(catalogue.find('7').id).toBe('retries');
});

it('still says which lesson is on when its folder has gone', () => {
  const { folder, catalogue, progress } = setUp();
  rmSync(folder, { recursive: true });
  expect([progress([], 'own_patience').current, catalogue.withId('own_patience')]).toEqual(['patience', undefined]);
});

it.each(['..', 'patience/', './patience', 'Patience', ''])('takes %j for no lesson', (name) => {
  expect(() => setUp().catalogue.find(name)).toThrow(/^There is no lesson .* Your own: patience\.$/);
});

it.each(['17', 'stop', 'Tour', 'nul', '../up', '-x', 'a b', 'é', 'a'.repeat(41), ''])('refuses the name %j', (name) => {
  expect(lessonNameProblem(name)).toContain('A lesson cannot be called');
});
