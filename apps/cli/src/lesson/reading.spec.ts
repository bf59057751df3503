// What a beginner reads in a terminal, with no sandbox.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { findLesson, viewOf } from '#libs/lessons';
import { Place } from '../control/place.js';
import { debrief } from './lesson-text.js';
import { printGlossary, printTour } from './primer.js';
import { Tutor } from './tutor.js';

const place = new Place({ data: join(tmpdir(), `tarmac-none-${process.pid}`) });

async function printed(print: () => unknown): Promise<string> {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  log.mockClear();
  await print();
  return log.mock.calls.join('\n');
}
afterEach(() => vi.restoreAllMocks());

it('gives the tour of the sandbox as it comes, and says so', async () => {
  const tour = await printed(() => printTour(place));
  expect(tour).toMatch(
    /No console answers[^]*The gateway is the front door[^]*`PostgreSQL` is a database[^]*lesson start 1/,
  );
  expect(tour).not.toMatch(/\*|was added/);
});

it('explains a term by any spelling or by a part, and lists the terms for a word that it lacks', async () => {
  expect(await printed(() => printGlossary('Breakers'))).toMatch(/^circuit breaker\n {2}A switch[^]*unsent\.$/);
  expect(await printed(() => printGlossary('storm'))).toMatch(/^retry storm\n/);
  expect(await printed(() => printGlossary(''))).toMatch(/^actuator\n[^]*\nZuul\n/);
  expect(() => printGlossary('kubelet')).toThrow(/The glossary has no "kubelet"\. It has: actuator, /);
});

it('shows the first source in the lesson, and the others when asked', async () => {
  const show = (source: boolean) => printed(() => new Tutor(place).show('5', { answers: false, source }));
  const lesson = await show(false);
  expect(lesson).toMatch(/^ +\d+ {4}.*total < requestVolumeThreshold/m);
  expect(lesson).toMatch(/circuit\.ts\n\n.*lesson show 5 --source/);
  expect(await show(true)).toMatch(/^ +\d+ {2}admit\(nowMs/m);
});

it('says whether the prediction was right, and refuses a letter that is no option before any check', async () => {
  const lesson = viewOf(findLesson('5'), 0);
  expect(debrief(lesson, place, 2)).toMatch(/Your prediction was right\.\s+c\) Never/);
  expect(debrief(lesson, place, 0)).toMatch(
    /Your prediction was wrong\. You chose a\) At the first failure\.\s+c\) Never/,
  );
  expect(debrief(lesson, place)).not.toContain('Your prediction');
  await expect(new Tutor(place).check('5', { guess: 'd' })).rejects.toThrow(
    '--guess is "d", but must be one of a, b, c.',
  );
});
