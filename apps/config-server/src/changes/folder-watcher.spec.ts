import { renameSync, rmSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '#libs/testing';
import { FolderWatcher } from './folder-watcher.js';

async function watching(files) {
  const folder = tempFolder(files);
  onTestFinished(folder.remove);
  const watcher = await FolderWatcher.open([folder.path]);
  return { folder, scan: async () => (await watcher.scan()).map((path) => basename(path)).sort() };
}

it('reports saved, new and deleted files once, and nothing else', async () => {
  const { folder, scan } = await watching({ 'saved.yml': 'a: 1', 'deleted.yml': 'a: 1', 'same.yml': 'a: 1' });
  folder.write('saved.yml', 'a: 22');
  for (const name of ['v2/new.properties', '.saved.yml.swp', 'saved.yml~', '.git/x.yml']) folder.write(name, 'a=1');
  rmSync(join(folder.path, 'deleted.yml'));
  expect([await scan(), await scan(), await scan()]).toEqual([[], ['deleted.yml', 'new.properties', 'saved.yml'], []]);
});

it('waits while a file is still being written', async () => {
  const { folder, scan } = await watching({ 'a.yml': 'a: 1' });
  folder.write('a.yml', '');
  await scan();
  folder.write('a.yml', 'a: 22');
  expect([await scan(), await scan()]).toEqual([[], ['a.yml']]);
});

it('sees an older file of the same size being moved into place', async () => {
  const { folder, scan } = await watching({ 'a.yml': 'a: 1', 'a.bak': 'a: 0' });
  utimesSync(join(folder.path, 'a.bak'), 0, 0);
  renameSync(join(folder.path, 'a.bak'), join(folder.path, 'a.yml'));
  expect([await scan(), await scan()]).toEqual([[], ['a.yml']]);
});
