import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseConfigPath } from './config-path.js';

it('gives no name that leads out of a folder or to a hidden file, whatever the path', () => {
  const piece = fc.constantFrom(
    'a',
    'a',
    'a',
    '.',
    '..',
    '%2e',
    '%2F',
    '%5C',
    '(_)',
    ',',
    '%20',
    '-',
    '.yml',
    '%',
    'c:',
  );
  const segment = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
  const segments = fc.array(fc.oneof(fc.constant('a'), segment), { maxLength: 5 });
  fc.assert(
    fc.property(segments, fc.boolean(), (parts, useDefaultLabel) => {
      let asked;
      try {
        asked = parseConfigPath(`/${parts.join('/')}`, useDefaultLabel);
      } catch (error) {
        return void expect(error).toMatchObject({ code: 'BAD_PATH' });
      }
      const names = asked ? [asked.applications, asked.profiles, asked.label?.split(',') ?? [], asked.file ?? []] : [];
      for (const name of names.flat()) {
        expect(posix.resolve('/config', name)).toMatch(/^\/config(\/[^./][^/]*)+$/);
        expect(win32.resolve('D:\\config', name)).toMatch(/^D:\\config(\\[^.\\][^\\]*)+$/);
      }
    }),
    { numRuns: 2000 },
  );
});
