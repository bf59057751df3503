import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { EXAMPLE, example } from '../test/example.js';
import { findLesson } from './course.js';
import type { Lesson } from './lesson.js';
import { readLesson } from './reader/read-lesson.js';
import { Student } from './student.js';

const PASSED = { code: 0, output: 'Passed. It is quick.\n\nTHE ANSWER' };
const notYet = (hint: string) => ({ code: 1, output: `Not yet. ${hint}\n\nThe steps, and a solution` });

type Answer = (line: string, isFixed: boolean) => { code: number; output: string } | undefined;

/** The sandbox behaves as the manual's example says, except where `answer` has other ideas. */
async function take(answer: Answer = () => undefined, lesson: Lesson = readLesson(example().folder)) {
  const [clock, typed, files] = [new ManualClock(), [] as string[], { ...lesson.files }];
  let isFixed = false;
  const student = new Student({
    clock,
    offset: 100,
    async type(words) {
      const line = words.join(' ');
      typed.push(line);
      const verdict = isFixed ? PASSED : notYet('A page\ntook 2 s.');
      return answer(line, isFixed) ?? (words[1] === 'check' ? verdict : { code: 0, output: 'all fares live' });
    },
    edit(_lesson, name, change) {
      files[name] = change(files[name]!);
      isFixed = true;
    },
  });
  let outcome: string | undefined;
  void student.take(lesson).then(
    () => (outcome = 'holds'),
    (error) => (outcome = error.message.replace(/^.*lesson\.md/, 'lesson.md')),
  );
  for (; outcome === undefined; await new Promise(setImmediate)) clock.advanceMs(20_000);
  return { outcome, typed, files };
}

it('types each command and makes each edit, with a check before the solution and one after', async () => {
  const { outcome, typed, files } = await take();
  expect([outcome, ...typed]).toEqual([
    'holds',
    'lesson start patience',
    'fault add cost-service --latency 2s --for 30m',
    'lesson visit',
    'lesson check patience',
    'lesson check patience',
  ]);
  expect(Object.values(files).join()).toContain('Milliseconds: 800');
});

it('gives a step a second try', async () => {
  let tries = 0;
  const { outcome } = await take((line) =>
    line === 'lesson visit' && ++tries < 2 ? { code: 0, output: '' } : undefined,
  );
  expect([outcome, tries]).toEqual(['holds', 2]);
});

const lineOf = (text: string) => EXAMPLE['lesson.md']!.split('\n').findIndex((line) => line.includes(text)) + 1;

it.each([
  ['lesson visit', { code: 0, output: 'stale' }, `:${lineOf('Load the page')}: .*must show /fares live/.*\\n +stale`],
  ['lesson visit', { code: 1, output: 'fares live' }, '`tarmac lesson visit` failed'],
  ['fault add', { code: 1, output: 'No such app' }, `:${lineOf('Make the cost')}: .*failed:\\n +No such app`],
  ['lesson check', PASSED, 'Before the solution, the check must fail, and it passed'],
  ['lesson check', notYet('Lesson patience is not on.'), 'hint must match /A page took/'],
  ['lesson check', notYet('A page took 2 s.'), 'After the solution, the check must pass'],
  ['lesson check', { code: 1, output: 'check.ts:3: oops' }, 'gave no verdict:\\n +check.ts:3: oops'],
])('tells when `%s` gives %j', async (command, reply, told) => {
  expect((await take((line) => (line.startsWith(command) ? reply : undefined))).outcome).toMatch(new RegExp(told));
});

it('gives a check that passes too early no second chance', async () => {
  let checks = 0;
  const { outcome } = await take((line) => (line.startsWith('lesson check') && checks++ === 0 ? PASSED : undefined));
  expect(outcome).toContain('the check must fail');
});

it('fills in the blanks of a mystery, and asks for those that it lacks', async () => {
  const mystery = findLesson('12');
  const steps = { break: [], observe: [] };
  const answer: Answer = (line) =>
    line.includes('--where') ? PASSED : line.includes('check') ? notYet('Hand in a diagnosis') : undefined;
  expect((await take(answer, { ...mystery, ...steps })).typed).toEqual([
    'lesson start 12 --seed 0',
    'lesson check 12',
    'stop cost-service --port 9100',
    'start cost-service --port 9100',
    'lesson check 12 --where 9100 --what database',
  ]);
  expect((await take(answer, { ...mystery, ...steps, testWith: {} })).outcome).toContain('nothing fills in <app>');
});
