import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EXAMPLE, example, SETTINGS } from '../../test/example.js';
import { viewOf } from '../course.js';
import { LessonError } from '../lesson-error.js';
import { editBetween } from './edits.js';
import { readLesson, readLessons } from './read-lesson.js';

const TEXT = EXAMPLE['lesson.md']!;
const FAULT = 'run: tarmac fault add cost-service --latency 2s';
const withText = (from: string, to: string) => ({ 'lesson.md': TEXT.replace(from, () => to) });
const withDiff = (diff: string) => withText(`step\n   ${FAULT}`, `diff ${SETTINGS}\n   ${diff}`);
const dataOf = (changes = {}) =>
  JSON.parse(
    JSON.stringify({ ...readLesson(example(changes).folder), folder: '' }, (key, value) =>
      key === 'line' ? undefined : value,
    ),
  );

async function mistakeIn(changes: Parameters<typeof example>[0]): Promise<string> {
  const { folder, shortened } = example(changes);
  const error = await (async () => readLesson(folder).verify())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LessonError);
  return shortened(error);
}

it("reads the manual's example", async () => {
  const lesson = readLesson(example().folder);
  await lesson.verify();
  expect(lesson).toMatchObject({
    id: 'patience',
    title: 'Patience',
    minutes: 10,
    idea: ['A _timeout_ is how long a caller waits before it gives up.'],
    predict: { options: ['No longer than usual', 'At least 2 s'], answer: 1, because: expect.stringMatching(/^The/) },
    files: { [SETTINGS]: EXAMPLE[`start/${SETTINGS}`] },
    break: [
      { text: 'Make the cost service slow.', run: { fault: { service: 'cost-service', latency: '2s', for: '30m' } } },
    ],
    observe: [{ command: 'lesson visit', shows: /fares live/, beside: ['map'] }],
    solution: [{ edit: { from: expect.stringMatching(/^hystrix.*30000$/), text: EXAMPLE[`solution/${SETTINGS}`] } }],
    checkShows: { beforeFix: /A page took/ },
  });
});

it.each([
  [
    'fault add registry --from gateway --black-hole --port 8769 --for 1m',
    '--port 8869 --for 1m',
    { fault: { service: 'registry', from: 'gateway', kind: 'black-hole', instance: 8769, for: '1m' } },
  ],
  [
    'lesson visit api/costs --times 8 --at-once 2',
    '--at-once 2',
    { visit: { path: 'api/costs', times: 8, atOnce: 2 } },
  ],
  [
    'lesson visit --scenario a.yml --watch cost-service',
    'cost-service',
    { visit: { scenario: 'a.yml', watch: 'cost-service' } },
  ],
  ['sweep', 'sweep', { sweep: { links: [] } }],
  ['sweep smoke --link a:b --link c', '--link c', { sweep: { scenario: 'smoke', links: ['a:b', 'c'] } }],
  ['stop my-service', 'stop my-service', { command: 'stop', app: 'my-service' }],
])('runs %s', (command, ending, run) => {
  const lesson = readLesson(example(withText(FAULT, `run: tarmac ${command}`)).folder);
  expect(lesson.break[0]!.run).toEqual(run);
  expect(viewOf(lesson, 100).break[0]!.command!.endsWith(ending)).toBe(true);
});

it('follows a file through its edits, so that each step has the whole of it', () => {
  const { break: steps, solution } = dataOf(withDiff(' ribbon.ReadTimeout: 10000\n   +a: 1'));
  expect(steps[0].edit.text).toBe(`${EXAMPLE[`start/${SETTINGS}`]}a: 1\n`);
  expect(solution[0].edit).toMatchObject({
    from: expect.stringMatching(/a: 1$/),
    text: EXAMPLE[`solution/${SETTINGS}`],
  });
});

it('describes any change by lines that stand once in the file', () => {
  const text = fc
    .array(fc.constantFrom('a', 'b', 'ab', '  c'), { minLength: 1 })
    .map((lines) => `${lines.join('\n')}\n`);
  const linesOf = (each: string) => each.split('\n').filter(Boolean);
  fc.assert(
    fc.property(text, text, (before, after) => {
      const edit = editBetween('file', before, after);
      expect(linesOf(edit ? before.split(edit.from).join(edit.to) : before)).toEqual(linesOf(after));
    }),
  );
});

describe('a lesson as people save it', () => {
  const all = (change: (text: string) => string | Buffer) =>
    Object.fromEntries(Object.entries(EXAMPLE).map(([name, text]) => [name, change(text)]));
  it.each(
    Object.entries({
      'CRLF and a byte-order mark': all((text) => `\ufeff${text.replaceAll('\n', '\r\n')}`),
      'UTF-16': all((text) => Buffer.from(`\ufeff${text}`, 'utf16le')),
      'empty lines around it': { 'lesson.md': `\n\n${TEXT}\n\n` },
      'tabs below a step': { 'lesson.md': TEXT.replace(/^ {3}/gm, '\t') },
      'four spaces below a step': { 'lesson.md': TEXT.replace(/^ {3}/gm, '    ') },
      'no empty line above a block': { 'lesson.md': TEXT.replaceAll('\n\n   ```step', '\n   ```step') },
      'other bullets and capitals': {
        'lesson.md': TEXT.replaceAll('- [', '* [').replace('[x]', '[X]').replace('To remember', 'To Remember'),
      },
      'no-break spaces': { 'lesson.md': TEXT.replace(/^(## |1\. | {3})/gm, (lead) => lead.replaceAll(' ', '\u00a0')) },
      'what editors leave behind': { 'start/.DS_Store': '\0', [`start/${SETTINGS}~`]: '', 'solution/Thumbs.db': '\0' },
    }),
  )('reads the same with %s', (_, changes) => expect(dataOf(changes)).toEqual(dataOf()));
});

describe('a mistake', () => {
  /** `»` marks the line that must be named. */
  it.each([
    ['minutes: 10', 'minutes: 10\n»minuts:\n  a: 1', 'minuts is not a key here'],
    ['minutes: 10', '»minutes: ten', 'must be a whole number'],
    ['minutes: 10', 'minutes: 10\n»minutes: 11', 'unique'],
    ['minutes: 10', 'minutes: 10\n»check: [check.yml, gone.yml]', 'check[1] is "gone.yml"'],
    ['minutes: 10', 'minutes: 10\nsources:\n»  - { path: libs/gone.ts, why: x }', 'the path of a file'],
    ['minutes: 10', 'minutes: 10\nsources:\n»  - { path: libs/../package.json, why: x }', 'the path of a file'],
    [
      'minutes: 10',
      'minutes: 10\nsources:\n»  - { path: check.yml, why: x, from: nowhere }',
      'a text that check.yml has',
    ],
    ['minutes: 10', 'minutes: 10\n»symptoms: { slow: Late }', 'only a script'],
    ['  beforeFix: A page took', '»  beforeFix: A (page', 'Unterminated group'],
    ['---\n', '»', 'between two lines of ---'],
    ['# Patience', '»Patience', 'The title comes first'],
    ['## Observe', '»## Watch', '“Watch” is not a section'],
    ['## Observe', '»## Break', 'there twice'],
    ['- [ ] No', '»- [x] No', 'exactly one'],
    ['- [x] At', '»- At', 'An option is written'],
    [FAULT, '»rnu: tarmac fault clear', 'rnu is not a key here'],
    [FAULT, '»run: tarmac fault add cost-service --latncy 2s', 'A fault has no key "latncy"'],
    [FAULT, '»run: tarmac fault add cost-service --status 200', 'from 400 to 599'],
    [FAULT, '»run: tarmac fault add postgres --hang', 'acts on TCP'],
    [FAULT, '»run: tarmac lesson visit --times 999', '--times: must be a whole number from 1 to 200'],
    [FAULT, '»run: tarmac lesson visit --tmes 9', 'no option --tmes'],
    [FAULT, '»run: tarmac lesson visit a?b=1&c=2', 'Not every shell'],
    [FAULT, '»run: tarmac lesson visit --scenario a/b.yml', 'must be the name of a scenario file'],
    [FAULT, '»run: tarmac lesson visit --scenario a.yml --times 2', 'no option but --watch'],
    [FAULT, '»run: tarmac sweep mine.yml', 'sweeps the flight page, or one of'],
    [FAULT, '»run: tarmac sweep --link --json', 'no option but --link'],
    [FAULT, '»run: tarmac reset', 'Give any other command as `type`'],
    [FAULT, '»run: curl localhost', 'begins with `tarmac`'],
    ['beside: map', '»beside: [map, mop]', 'beside[1] is "mop"'],
    [`   \`\`\`step\n   ${FAULT}\n   \`\`\``, `»\`\`\`step\n${FAULT}\n\`\`\``, 'indent all that belongs to it'],
    ['```step', '»```yaml', 'Begin this block with ```step'],
    ['Every call needs a timeout.', '»```step\nrun: tarmac fault clear\n```', 'Steps are in the sections'],
    ['Every call needs a timeout.', '»```\nnever closed', 'not closed'],
    [`solution: ${SETTINGS}`, '»solution: config/gateway.yml', 'no file solution/config/gateway.yml'],
    [`step\n   ${FAULT}`, `»diff ${SETTINGS}\n   -not: there`, 'does not have the lines to change'],
    [`step\n   ${FAULT}`, '»diff config/other.yml\n   -a: 1', 'no file start/config/other.yml'],
  ])('in lesson.md is told at its line: %j → %j', async (from, to, problem) => {
    const marked = withText(from, to)['lesson.md'];
    const line = marked.slice(0, marked.indexOf('»')).split('\n').length;
    const message = await mistakeIn({ 'lesson.md': marked.replace('»', '') });
    expect([message.split(' ', 1)[0], message]).toEqual([`lesson.md:${line}:`, expect.stringContaining(problem)]);
  });

  const check = (from: string, to: string) => ({ 'check.yml': EXAMPLE['check.yml']!.replace(from, to) });
  it.each([
    [{ 'lesson.md': undefined }, /^lesson\.md:1: There is no such file/],
    [{ 'lesson.md': TEXT.padEnd(70_000) }, /^lesson\.md:1: .*64 KiB/],
    [{ 'lesson.md': `${TEXT}\0` }, /^lesson\.md:\d\d: .*control character/],
    [{ 'check.yml': undefined }, /^lesson\.md:\d: check is missing/],
    [{ 'start/gateway.yml': 'a: 1' }, /^start\/gateway\.yml:1: The sandbox would not read this file/],
    [{ 'solution/config/gateway.yml': 'a: 1' }, /^lesson\.md:\d+: No step gives solution\/config\/gateway\.yml/],
    [{ [`start/${SETTINGS}`]: 'a: 1\na: 2' }, /^start\/config\/flight.*\.yml:2: /],
    [{ [`solution/${SETTINGS}`]: 'a: 1\na: 2' }, /^solution\/config\/flight.*\.yml:2: /],
    [{ 'start/filters/pre/Mine.js': '// Mine\nexport default {);' }, /^start\/filters\/pre\/Mine\.js:2: /],
    [check('latency: 2s', 'latency: soon'), /^check\.yml:4: .*latency is "soon"/],
    [check('hint:', 'hnit:'), /^check\.yml:9: .*hnit is not a key here/],
    [check('{{actual}}', '{{took}}'), /^check\.yml:9: .*no placeholder but/],
    [check('for: 2s', 'for: 3m'), /^check\.yml:1: .*2m in all/],
    [{ 'check.ts': '\nexport const check = (;' }, /^check\.ts:2: Unexpected/],
    [{ 'check.ts': "import './more.js';", 'more.ts': '\n\nlet let;' }, /^more\.ts:3: /],
    [{ 'check.ts': "\nimport 'not-installed';\nexport const check = () => 'x';" }, /^check\.ts:2: .*not-installed/],
    [{ 'check.ts': "\n\nexport const cleanup = () => 'x';" }, /^check\.ts:3: It exports `cleanup`/],
    [{ 'check.js': 'export function prepare() {}', 'check.yml': undefined }, /^check\.js:1: It exports no `check`/],
  ])('in another file is told with that file: %#', async (changes, message) => {
    expect(await mistakeIn(changes)).toMatch(message);
  });

  it('of any kind in lesson.md is told with its line', () => {
    const { parent, folder, shortened } = example();
    const lines = TEXT.split('\n');
    const line = fc.oneof(fc.constantFrom(...lines), fc.string(), fc.constantFrom('   - 1', '   ```', '1.', '   *a'));
    fc.assert(
      fc.property(fc.nat(lines.length), fc.nat(3), fc.array(line, { maxLength: 2 }), (at, count, others) => {
        parent.write('patience/lesson.md', lines.toSpliced(at, count, ...others).join('\n'));
        try {
          readLesson(folder);
        } catch (error) {
          expect(shortened(error as Error)).toMatch(/^lesson\.md:\d+: (?!Cannot read)/);
        }
      }),
      { numRuns: 200 },
    );
  });

  it('hides no other lesson', () => {
    const { parent } = example();
    for (const name of ['a-draft/lesson.md', 'z-notes/notes.txt', 'README.md', '.git/HEAD']) parent.write(name, 'x');
    const { lessons, broken } = readLessons(parent.path);
    expect([lessons.map(({ id }) => id), broken.map(({ name }) => name)]).toEqual([
      ['patience'],
      ['a-draft', 'z-notes'],
    ]);
  });
});
