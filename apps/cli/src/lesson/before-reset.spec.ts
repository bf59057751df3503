import { expect, it, onTestFinished, vi } from 'vitest';
import { LessonFolder } from '#libs/lessons';
import { tempFolder } from '#libs/testing';
import { DataFolder } from '../state/data-folder.js';
import { mayDeleteWork } from './before-reset.js';

it('names the work that a reset deletes, also that of no lesson', async () => {
  const temp = tempFolder();
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => (log.mockRestore(), temp.remove()));
  const data = new DataFolder(temp.path);
  const folder = new LessonFolder(data.lesson);
  const said = async () => (await mayDeleteWork(data, true), log.mock.lastCall?.[0]);
  expect(await said()).toBeUndefined();
  folder.write('config/gateway.yml', 'mine: 1');
  expect(await said()).toMatch(/^This deletes the files that were found with no lesson on, and your progress/);
  folder.write('kept/routes/1-left/config/gateway.yml', 'mine: 2');
  expect(await said()).toMatch(/^This deletes your work on lesson 8, the files that were found/);
});
