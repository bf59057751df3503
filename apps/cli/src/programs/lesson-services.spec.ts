import { rmSync } from 'node:fs';
import { afterEach, expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { ALL_APPS, ownApp } from '#libs/sandbox';
import { tempFolder, type TempFolder } from '#libs/testing';
import { Supervisor } from '../supervisor/supervisor.js';
import { FakeRun } from '../test/fake-run.js';
import { LessonServices } from './lesson-services.js';

let folder: TempFolder;
afterEach(() => folder.remove());

function setUp(files: Record<string, string>) {
  folder = tempFolder(files);
  const world = { starts: [] as string[], isBroken: false };
  const supervisor = new Supervisor({
    apps: [...ALL_APPS, ownApp('mine', 8500)],
    offset: 0,
    clock: new ManualClock(),
    isFree: async () => true,
    onChange() {},
    launch(app) {
      world.starts.push(app.name);
      const run = new FakeRun();
      run.stop = () => run.exit(0);
      if (world.isBroken) run.exit(1);
      else run.listen();
      return run;
    },
  });
  const services = new LessonServices({
    folder: folder.path,
    supervisor,
    isFree: async (port) => port !== 8510,
    untilRegistered: async () => {},
    dismiss: (app) => supervisor.dismiss(app),
  });
  const rows = () => supervisor.status().flatMap((row) => (row.program ? `${row.app}:${row.port} ${row.state}` : []));
  const follow = async () => Object.fromEntries(await services.follow());
  return { world, supervisor, rows, follow };
}

it('starts each script once, on a port that nothing has, and dismisses it when its file goes', async () => {
  const { world, rows, follow } = setUp({ 'services/a.mjs': '', 'services/b.mjs': '', 'services/.#a.mjs': '' });
  expect(await Promise.all([follow(), follow()])).toEqual([{}, {}]);
  expect(rows()).toEqual(['a:8520 running', 'b:8530 running']);
  expect(world.starts).toEqual(['a', 'b']);
  rmSync(`${folder.path}/services/a.mjs`);
  await follow();
  expect(rows()).toEqual(['b:8530 running']);
});

it('leaves one that was killed alone, until its file is edited', async () => {
  const { supervisor, world, rows, follow } = setUp({ 'services/a.mjs': '', 'services/b.mjs': '' });
  await follow();
  await supervisor.kill(supervisor.apps.find(({ name }) => name === 'a')!);
  expect(await follow()).toEqual({});
  expect(rows()[0]).toBe('a:8520 killed');
  folder.write('services/a.mjs', 'edited');
  await follow();
  expect([rows()[0], world.starts]).toEqual(['a:8520 running', ['a', 'b', 'a']]);
});

it('goes on saying why one did not start, and tries again only after an edit', async () => {
  const { world, follow } = setUp({ 'services/a.mjs': '' });
  world.isBroken = true;
  await follow();
  expect(await follow()).toEqual({ a: expect.stringContaining('did not start') });
  expect(world.starts).toHaveLength(1);
  world.isBroken = false;
  folder.write('services/a.mjs', 'mended');
  expect(await follow()).toEqual({});
});

it("refuses a name that is another app's or no name at all, and runs the rest", async () => {
  const { rows, follow } = setUp({
    'services/mine.mjs': '',
    'services/My Desk.mjs': '',
    'services/redis.mjs': '',
    'services/a.mjs': '',
  });
  expect(await follow()).toEqual({
    mine: expect.stringContaining('the sandbox has one already'),
    'My Desk': expect.stringContaining('as in "my-desk"'),
    redis: expect.stringContaining('a part of the sandbox'),
  });
  expect(rows()).toEqual(['a:8520 running']);
});
