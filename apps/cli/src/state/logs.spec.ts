import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { tempFolder } from '#libs/testing';
import { LogFile } from './log-file.js';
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
