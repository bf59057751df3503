import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { markdownTree } from '#libs/console-api/markdown';
import { rig } from '../../test/rig.js';
import { findLesson, shippedLessons } from '../course.js';
import { Hint } from '../hint.js';
import { Workshop } from '../workshop.js';
import { problemsIn } from './problems.js';
import { entriesIn } from './tree.js';

/** These tests are about the files, so no check's script is compiled. */
const quick = (lesson) => ({ ...lesson, verify: async () => {}, prepare: async () => ({}) });
const [config, routes, filters, mystery] = ['1', '8', '9', '12'].map((number) => findLesson(number)) as any[];
const name = 'config/gateway.yml';

const textsIn = (root: string): string[] =>
  (fs.readdirSync(root, { recursive: true }) as string[])
    .filter((file) => fs.lstatSync(join(root, file)).isFile())
    .map((file) => fs.readFileSync(join(root, file), 'utf8'));
const whys = async (workshop, lesson) => (await workshop.work(lesson)).kept.map(({ why }) => why);

describe('work is kept', () => {
  it.each<[string, (parts: ReturnType<typeof rig>) => unknown]>([
    ['another lesson starts', ({ workshop }) => workshop.start(config)],
    ['it is started again', ({ workshop }) => workshop.start(routes)],
    ['it is ended', ({ workshop }) => workshop.stop()],
    ['it is ended with the sandbox down', ({ folder }) => folder.abandon()],
    ['the solution is applied', ({ workshop }) => workshop.apply(routes, 'solution-1')],
  ])('when %s, with whatever else was put in its folders', async (_, leave) => {
    const parts = rig();
    const { folder, sandbox } = parts;
    await parts.workshop.start(routes);
    const picture = Buffer.from([0xff, 0, 0xfe]);
    fs.writeFileSync(join(folder.path, name), 'mine: Zürich\r\n', 'utf16le');
    folder.write('filters/lib/notes.md', 'a note');
    fs.writeFileSync(join(folder.path, 'config/.picture.png'), picture);
    const mine = entriesIn(folder.path);
    await leave(parts);

    const workshop = new Workshop(sandbox, folder);
    await workshop.start(routes);
    expect(await workshop.work(routes)).toMatchObject({
      files: [{ name, text: routes.files[name] }],
      isUntouched: true,
      kept: [{ files: [name, 'filters/lib/notes.md'] }],
    });
    await workshop.restore(routes);
    expect(entriesIn(folder.path)).toEqual(mine);
  });

  it('when an editor saves it while the lesson is being ended', async () => {
    const { workshop, folder, sandbox } = rig();
    await workshop.start(routes);
    sandbox.heal = async () => folder.write(name, 'saved: late');
    await workshop.start(routes);
    expect((await workshop.restore(routes)).files).toMatchObject([{ text: 'saved: late' }]);
  });

  it('once, and not at all if the files are as the lesson gave them', async () => {
    const { workshop, folder } = rig();
    await workshop.start(routes);
    await workshop.apply(routes, 'break-2');
    await workshop.start(routes);
    expect([await whys(workshop, routes), folder.workedOn()]).toEqual([[], []]);
    folder.write(name, 'mine: 1');
    expect(folder.workedOn()).toEqual(['routes']);
    for (let round = 0; round < 3; round++) await workshop.start(routes).then(() => workshop.restore(routes));
    expect(await whys(workshop, routes)).toEqual(['left']);
  });

  it('while it is typed, one version for each tab, until it is saved', async () => {
    const { workshop } = rig();
    await workshop.start(routes);
    const { version } = workshop.keepDraft(routes, { name, text: 'a' });
    const first = workshop.keepDraft(routes, { name, text: 'a: 1', replaces: version });
    workshop.keepDraft(routes, { name, text: 'b: 2' });
    expect(await whys(workshop, routes)).toEqual(['unsaved', 'unsaved']);
    await workshop.save(routes, {
      name,
      text: 'a: 1',
      replaces: first.version,
      base: workshop.files(routes)[0].version,
    });
    expect(await workshop.restore(routes)).toMatchObject({ files: [{ text: 'b: 2' }], kept: [{ why: 'restored' }] });
    for (const other of ['config/../../x', 'progress.json', 'config/a\\..\\..\\x', 'kept/x']) {
      expect(() => workshop.keepDraft(routes, { name: other, text: '' })).toThrow('no such file');
    }
  });

  it('as it was left, with what was typed after the last save', async () => {
    const { workshop, folder } = rig();
    await workshop.start(config);
    const other = 'config/application.yml';
    workshop.keepDraft(config, { name: other, text: 'given: up' });
    for (const each of [name, other]) folder.write(each, 'saved: 1');
    fs.utimesSync(join(folder.path, name), 1, 1);
    workshop.keepDraft(config, { name, text: 'typed: 2' });
    await workshop.start(config);
    expect(await workshop.restore(config)).toMatchObject({
      files: [{ text: 'saved: 1' }, { name, text: 'typed: 2' }],
      kept: [{ why: 'left' }, { why: 'unsaved', files: [other] }],
    });
  });

  it('when a save would go over a newer one', async () => {
    const { workshop, folder } = rig();
    await workshop.start(routes);
    const base = workshop.files(routes)[0].version;
    await workshop.save(routes, { name, text: 'first: tab', base });
    await expect(workshop.save(routes, { name, text: 'second: tab', base })).rejects.toThrow('changed elsewhere');
    expect(folder.read(name).text).toBe('first: tab');
    await workshop.save(routes, { name, text: 'second: tab' });
    expect(await workshop.restore(routes)).toMatchObject({ files: [{ text: 'first: tab' }] });
  });

  it('through any order of steps', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.nat(7), fc.nat(5)), { maxLength: 14 }), async (moves) => {
        const { sandbox, folder } = rig();
        const lessons = [config, routes];
        let lesson = config;
        const start = (next) => {
          lesson = next;
          folder.putAway(folder.load(), 'left');
          folder.save({ ...folder.load(), current: lesson.id, laid: folder.lay(lesson.files) });
        };
        start(lesson);
        const typed: string[] = [];
        for (const [at, [move, pick]] of moves.entries()) {
          const now = new Workshop(sandbox, folder);
          const text = `typed: ${at}`;
          const kept = folder.shelfOf(lesson.id).list();
          if (move === 0) start(lessons[pick % 2]);
          if (move === 1) await now.apply(lesson, 'solution-1');
          if (move === 2) await now.apply(lesson, 'break-2');
          if (move === 3) now.keepDraft(lesson, { name, text });
          if (move === 4) await now.save(lesson, { name, text });
          if (move === 5) folder.write(`config/extra-${at}.yml`, text);
          if (move > 5 && kept.length > 0) await now.restore(lesson, kept[pick % kept.length].number);
          if (move >= 3 && move <= 5) typed.push(text);
          expect(textsIn(folder.path)).toEqual(expect.arrayContaining(typed));
        }
      }),
      { numRuns: 30 },
    ));

  it('and the student is told, rather than a version deleted, at the limit', async () => {
    const { workshop, folder } = rig();
    await workshop.start(routes);
    for (let number = 1; number <= 500; number++)
      fs.mkdirSync(join(folder.path, `kept/routes/${number}-left`), { recursive: true });
    folder.write(name, 'mine: 1');
    await expect(workshop.stop()).rejects.toThrow('500 versions of this lesson are kept');
    expect(folder.read(name).text).toBe('mine: 1');
  });
});

it.each(shippedLessons().filter(({ solution }) => solution.some(({ edit }) => edit)))(
  'applies the solution of $id from any state',
  async (lesson) => {
    const { workshop, folder } = rig();
    await workshop.start(quick(lesson));
    const last = lesson.solution.findLastIndex(({ edit }) => edit);
    const { file, text } = lesson.solution[last].edit!;
    for (const typed of ['', text.replace(/\d+/g, '$&0'), 'broken: [']) {
      for (const each of Object.keys(lesson.files)) folder.write(each, typed);
      folder.write('config/application.properties', 'outranks=it');
      const { files } = await workshop.apply(lesson, `solution-${last + 1}`);
      expect(files.map((each) => each.name)).toEqual(Object.keys(lesson.files));
      expect(folder.read(file).text).toBe(text);
      expect(files.filter((each) => each.text === 'broken: [')).toEqual([]);
    }
  },
);

it("leaves the other files alone when a step's edit is applied", async () => {
  const { workshop, folder } = rig();
  await workshop.start(config);
  folder.write(name, 'info.notice: mine');
  await workshop.apply(config, 'break-2');
  expect([folder.read(name).text, folder.read('config/application.yml').text]).toEqual([
    'info.notice: mine',
    expect.stringContaining('Fog'),
  ]);
});

describe('progress.json', () => {
  it.each(['{"passed": ["rou', '', '["routes"]', '{"passed": "routes"}'])('is set aside if it is %j', async (text) => {
    const { sandbox, folder } = rig();
    folder.write('progress.json', text);
    folder.write(name, 'of: an unknown lesson');
    const workshop = new Workshop(sandbox, folder);
    expect(workshop.progress.notices).toEqual([expect.stringContaining('is damaged')]);
    const { notices } = await workshop.start(routes);
    expect(notices).toEqual([expect.stringContaining('unreadable-1.json'), expect.stringContaining('_no-lesson')]);
    folder.write('progress.json', 'damaged again');
    await workshop.stop();
    expect(textsIn(folder.path)).toEqual(expect.arrayContaining([text, 'damaged again', 'of: an unknown lesson']));
  });

  it("opens as an editor may save it, and keeps a later release's keys", async () => {
    const { sandbox, folder } = rig();
    fs.mkdirSync(folder.path);
    fs.writeFileSync(join(folder.path, 'progress.json'), '\ufeff{"passed": ["config"],\r\n"later": 1}', 'utf16le');
    expect((await new Workshop(sandbox, folder).start(routes)).notices).toEqual([]);
    expect(folder.load()).toMatchObject({ passed: ['config'], later: 1 });
  });
});

it("puts an app's refusal at its line, and a filter's own error in place of the hint", async () => {
  const { workshop, folder, actuator } = rig();
  await workshop.start(filters);
  const file = 'filters/pre/ApiKey.js';
  const errors = [{ when: 'run', file: join(folder.path, file), line: 8, message: 'TypeError: no header' }];
  actuator.mockImplementation(async (_, path) => (path === 'filters' ? { errors } : {}));
  const failing = { ...filters, check: () => Promise.reject(new Hint('A guess')) };
  expect((await workshop.check(failing, {})).message).toMatch(
    /^`filters\/pre\/ApiKey\.js, line 8: TypeError: no header/,
  );
  const place = `configserver:file:${join(folder.path, name).replaceAll('\\', '/')} (document #1), line 4`;
  actuator.mockRejectedValue(new Error(`${place}: zuul.retryable is "x", but must be true or false`));
  expect((await workshop.save(filters, { name, text: 'zuul.retryable: x' })).problems).toEqual([
    { file: name, line: 4, message: 'zuul.retryable is "x", but must be true or false' },
  ]);
});

it("does not read a student's own words in a verdict as Markdown", async () => {
  const { workshop, folder, actuator } = rig();
  await workshop.start(filters);
  const shown = async () => markdownTree((await workshop.check(filters, {})).message);
  const refusal = 'path is "/**/a/**/*.x", "C:\\.b", "[c](http://d)" or "&lt;", but must be another';
  actuator.mockRejectedValue(new Error(refusal));
  expect(await shown()).toEqual([{ tag: 'p', children: [expect.stringContaining(refusal)] }]);
  const errors = [{ when: 'load', file: join(folder.path, 'filters/pre/ApiKey.js'), message: 'one\n\n# two' }];
  actuator.mockImplementation(async (_, path) => (path === 'filters' ? { errors } : {}));
  expect(await shown()).toMatchObject([
    { children: [{ tag: 'code', children: [expect.stringContaining('one # two')] }] },
  ]);
});

it("puts the error that ends a lesson's service at its line", () => {
  const output = `agent did not start: it ended with exit code 1 before it listened.
  file:///my%20data/lesson/services/travel-agent.mjs:9
  const broken = (;
                  ^
  SyntaxError: Unexpected token ';'
      at compileSourceTextModule (node:internal/modules/esm/utils:346:16)`;
  expect(problemsIn(output, '/my data/lesson')).toEqual([
    {
      file: 'services/travel-agent.mjs',
      line: 9,
      message: "SyntaxError: Unexpected token ';'. The service cannot start.",
    },
  ]);
});

it('prepares a lesson again after a restart of the sandbox, unless it was solved', async () => {
  const { workshop, sandbox, folder, actuator, state } = rig();
  const { instances } = sandbox;
  const apps = ['gateway', 'frontend', 'connection-service', 'cost-service'];
  sandbox.instances = async (app) => (await Promise.all((app ? [app] : apps).map(instances))).flat();
  const faultsAfterResume = async () => {
    actuator.mockClear();
    await new Workshop(sandbox, folder).resume();
    return actuator.mock.calls.filter(([method]) => method === 'PUT');
  };
  await workshop.start(mystery, 14);
  const first = actuator.mock.calls.filter(([method]) => method === 'PUT');
  expect(await faultsAfterResume()).toEqual([]);
  state.runId = 'second';
  expect(await faultsAfterResume()).toEqual(first);
  const restarted = new Workshop(sandbox, folder);
  const diagnosis = { where: '2', what: 'errors' };
  expect((await restarted.check(mystery, diagnosis)).message).toContain('still runs');
  state.runId = 'replaced';
  expect((await restarted.check(mystery, diagnosis)).passed).toBe(true);
  expect(await faultsAfterResume()).toEqual([]);
});
