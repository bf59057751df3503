import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '#libs/testing';
import { DiskFolder } from './config-folder.js';

it('waits for a folder that is being replaced by a new copy, and not for ever', async () => {
  const temp = tempFolder({ 'new/gateway.yml': 'a: 1' });
  onTestFinished(temp.remove);
  const folder = new DiskFolder(join(temp.path, 'config'));
  setTimeout(() => renameSync(join(temp.path, 'new'), folder.path), 20);
  expect(String((await folder.read('gateway.yml', 100))?.bytes)).toBe('a: 1');
  expect(await new DiskFolder(join(temp.path, 'no/such/folder')).read('gateway.yml', 100)).toBeUndefined();
});
