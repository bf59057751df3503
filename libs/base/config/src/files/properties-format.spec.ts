import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readSources } from './config-file.js';

const ESCAPED = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\f': '\\f' };

/** Text, and one of the ways to write it: with escapes, and broken over lines anywhere. */
const written = (minLength: number) =>
  fc
    .array(fc.tuple(fc.constantFrom(...'ab.=:#! \\\n\r\t\fé€u'), fc.constantFrom('', '', '\\\n', '\\\n \t')), {
      minLength,
    })
    .map((pieces) => ({
      text: pieces.map(([character]) => character).join(''),
      source: pieces.map(([c, wrap]) => wrap + (ESCAPED[c] ?? c.replace(/[=:#! \\]/, '\\$&'))).join(''),
    }));

it('reads the same entries however the lines are laid out, and knows the line of each', async () => {
  const entry = fc.record({
    before: fc.constantFrom('', '\n', '  ', '\t', '# a=comment \\\n', ' ! another\n'),
    key: written(1),
    separator: fc.constantFrom('=', ':', ' ', ' = ', '\t:\f'),
    value: written(0),
  });
  const entries = fc.uniqueArray(entry, { minLength: 1, maxLength: 5, selector: ({ key }) => key.text });
  await fc.assert(
    fc.asyncProperty(entries, fc.constantFrom('\n', '\r\n', '\r'), async (all, lineEnd) => {
      let file = '';
      const expected = all.map(({ before, key, separator, value }) => {
        const line = (file += before).split('\n').length;
        file += `${key.source}${separator}${value.source}\n`;
        return [key.text, value.text, line];
      });
      const [source] = await readSources('a.properties', Buffer.from(file.replaceAll('\n', lineEnd)), []);
      const read = [...source!.properties].map(([key, { value, origin }]) => [key, value, parseInt(origin!)]);
      expect(read).toEqual(expected);
    }),
    { numRuns: 500 },
  );
});
