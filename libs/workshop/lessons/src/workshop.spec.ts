import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readSources } from '#libs/config';
import { rig } from '../test/rig.js';
import { findLesson } from './course.js';
import { Workshop } from './workshop.js';

const [config, routes, filters, mystery] = ['1', '8', '9', '12'].map(findLesson) as [any, any, any, any];

it("replaces one lesson's files with the next one's, and names the filter folder whatever its path holds", async () => {
  const { workshop, folder } = rig();
  await workshop.start(config);
  await workshop.start(filters);
  expect(readdirSync(join(folder.path, 'config'))).toEqual(['gateway.yml']);
  const [source] = await readSources('gateway.yml', readFileSync(join(folder.path, 'config/gateway.yml')), []);
  expect(source!.properties.get('zuul.filter.root')!.value).toBe(join(folder.path, 'filters').replace('${', '\\${'));
  await workshop.stop();
  expect([readdirSync(join(folder.path, 'config')), readdirSync(join(folder.path, 'filters'))]).toEqual([[], []]);
});

it('takes a lesson back if it cannot start', async () => {
  const { workshop, folder, actuator } = rig();
  actuator.mockRejectedValue(new Error('the config server is away'));
  await expect(workshop.start(routes)).rejects.toThrow('the config server is away');
  expect([workshop.progress.current, readdirSync(join(folder.path, 'config'))]).toEqual([undefined, []]);
});

it("remembers the incident and the progress over a restart, and gives the student's faults back after a check", async () => {
  const { workshop, sandbox, folder, state } = rig();
  await workshop.start(mystery, 14);
  const restarted = new Workshop(sandbox, folder);
  state.faults.push({ service: 'frontend', status: 500 });
  expect(await restarted.check(mystery, { where: '2', what: 'errors' })).toMatchObject({
    passed: false,
    message: expect.stringContaining('still runs'),
  });
  state.runId = 'second';
  expect((await restarted.check(mystery, { where: 'localhost:2', what: 'errors' })).passed).toBe(true);
  expect(state.faults).toEqual([{ service: 'frontend', status: 500 }]);
  expect(new Workshop(sandbox, folder).progress.lessons.filter(({ isPassed }) => isPassed)).toMatchObject([
    { number: 12 },
  ]);
});

it('cleans up after a lesson that was ended while the sandbox was down', async () => {
  const { workshop, sandbox, folder, actuator } = rig();
  await workshop.start(mystery);
  folder.abandon();
  const restarted = new Workshop(sandbox, folder);
  expect(restarted.progress.current).toBeUndefined();
  await restarted.start(routes);
  expect(actuator).toHaveBeenCalledWith('DELETE', 'faults/mystery');
});

it('does one thing at a time', async () => {
  const { workshop } = rig();
  const starting = workshop.start(routes);
  await expect(workshop.check(routes, {})).rejects.toThrow('A lesson is being started. Try again');
  expect((await starting).current).toBe(8);
});

it('saves only the files of the lesson that is on, and keeps one that the apps refuse', async () => {
  const { workshop, folder, actuator } = rig();
  await workshop.start(routes);
  for (const name of ['../escape.yml', 'progress.json', 'constructor']) {
    await expect(workshop.save(routes, { name, text: 'x' })).rejects.toThrow('no such file');
  }
  await expect(workshop.save(filters, { name: 'filters/pre/ApiKey.js', text: 'x' })).rejects.toThrow(
    'Lesson 9 is not on',
  );
  expect(existsSync(join(folder.path, '../escape.yml'))).toBe(false);
  actuator.mockRejectedValue(new Error('gateway.yml, line 1'));
  const file = { name: 'config/gateway.yml', text: 'a: "Zürich' };
  expect(await workshop.save(routes, file)).toMatchObject({
    problems: [{ file: file.name, line: 1 }, { message: expect.stringContaining('gateway.yml, line 1') }],
  });
  expect(workshop.files(routes)).toMatchObject([file]);
  writeFileSync(join(folder.path, file.name), `\ufeff${file.text}`, 'utf16le');
  expect(workshop.files(routes)).toMatchObject([file]);
});

it('starts only the mystery where there is no folder, as under Compose', async () => {
  const workshop = new Workshop(rig().sandbox);
  await expect(workshop.start(config)).rejects.toThrow('needs a sandbox from `tarmac up`');
  expect((await workshop.start(mystery)).current).toBe(12);
});

it.each([
  ['{"passed": ["routes", "from-a-later-release"], "current": "retries", "notes": {}}', [8], 7],
  ['{"passed": ["routes"], "current": 5}', [8], undefined],
  ['{"passed": ["rou', [], undefined],
])('opens the progress %s', (text, passed, current) => {
  const { sandbox, folder } = rig();
  folder.write('progress.json', text);
  const { progress } = new Workshop(sandbox, folder);
  expect([progress.lessons.filter(({ isPassed }) => isPassed).map(({ number }) => number), progress.current]).toEqual([
    passed,
    current,
  ]);
});
