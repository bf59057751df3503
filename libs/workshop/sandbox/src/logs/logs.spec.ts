import { appendFileSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { tempFolder } from '#libs/testing';
import { LogFile } from './log-file.js';
import { LogFolder } from './log-folder.js';
import { LogReader } from './log-reader.js';

const temp = tempFolder();
afterAll(() => temp.remove());
const filesOf = (name: string) => [join(temp.path, `${name}.old.log`), join(temp.path, `${name}.log`)] as const;
const texts = (reader: LogReader) => reader.readNew().map(({ text }) => text);

it('stays within two files, while a reader that keeps up sees each line once', () => {
  const files = filesOf('busy');
  const [log, follower] = [new LogFile(files, 400), new LogReader(files)];
  const written = Array.from({ length: 99 }, (_, index) => `Zürich ${index}`);
  const followed = written.flatMap((line, index) => {
    log.append(80, line);
    return index % 7 === 0 ? texts(follower) : [];
  });
  log.close();
  expect(followed).toEqual(written);
  for (const file of files) expect(statSync(file).size).toBeLessThanOrEqual(400);
  const kept = texts(new LogReader(files));
  expect(kept).toEqual(written.slice(-Math.max(kept.length, 9)));
});

it('cuts a very long line', () => {
  const log = new LogFile(filesOf('long'));
  log.append(80, 'x'.repeat(1_000_000));
  log.close();
  expect(texts(new LogReader(filesOf('long')))).toEqual([`${'x'.repeat(16_384)} [cut]`]);
});

it('waits for the end of a line that is being written', () => {
  const reader = new LogReader(filesOf('half'));
  appendFileSync(filesOf('half')[1], '2030-01-01T00:00:00.000Z 80 one ');
  expect(texts(reader)).toEqual([]);
  appendFileSync(filesOf('half')[1], 'line\n');
  expect(texts(reader)).toEqual(['one line']);
});

it("merges an app's logs from several containers, and goes on from positions that have been through JSON", () => {
  const folder = new LogFolder(join(temp.path, 'merged'));
  const add = (log: string, second: number, text: string) => {
    mkdirSync(folder.path, { recursive: true });
    appendFileSync(folder.filesOf(log)[1], `2030-01-01T00:00:0${second}.000Z 80 ${text}\n`);
  };
  add('shop@a', 1, 'first');
  add('shop@b', 2, 'second');
  add('shop@a', 3, 'third');
  add('other', 4, 'not asked for');
  const { lines, leftOut, positions } = folder.read({ app: 'shop', tail: 2 });
  expect([lines.map(({ app, text }) => `${app} ${text}`), leftOut]).toEqual([['shop second', 'shop third'], 1]);

  add('shop@c', 5, 'new');
  const from = JSON.parse(JSON.stringify(positions));
  expect(folder.read({ app: 'shop', from }).lines).toMatchObject([{ text: 'new' }]);
});
