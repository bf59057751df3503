import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { tempFolder } from '#libs/testing';
import { remove, replaceFile, whenFree } from './files.js';

const temp = tempFolder();
afterAll(temp.remove);

it('removes a folder with all in it, but nothing that a link leads to', () => {
  const kept = temp.write('kept/file', '');
  temp.write('José/年/file', '');
  symlinkSync(join(temp.path, 'kept'), join(temp.path, 'José', 'link'), 'junction');
  for (const path of ['José', 'José', 'kept/file/below']) remove(join(temp.path, path));
  expect([existsSync(join(temp.path, 'José')), existsSync(kept)]).toEqual([false, true]);
});

it('leaves no draft behind, whether a file could be replaced or not', () => {
  const file = temp.write('drafts/file', 'old');
  temp.write('drafts/folder/file', '');
  replaceFile(file, 'new');
  expect(() => replaceFile(join(temp.path, 'drafts/folder'), 'new')).toThrow();
  expect([readFileSync(file, 'utf8'), readdirSync(join(temp.path, 'drafts'))]).toEqual(['new', ['file', 'folder']]);
});

it.each([
  ['EPERM', 3, 3, true],
  ['EPERM', Infinity, 9, false],
  ['ENOENT', 3, 0, false],
])('after %s, %d times over, waits %i times', (code, failures, waits, succeeds) => {
  const pauses: number[] = [];
  const act = () => {
    if (pauses.length < failures) throw Object.assign(new Error(code), { code });
  };
  const attempt = expect(() => whenFree(act, ['EPERM'], (pauseMs) => void pauses.push(pauseMs)));
  if (succeeds) attempt.not.toThrow();
  else attempt.toThrow(code);
  expect(pauses).toHaveLength(waits);
});
