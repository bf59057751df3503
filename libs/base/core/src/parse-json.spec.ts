import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseJson } from './parse-json.js';

const countOf = (value) =>
  typeof value === 'object' && value ? Object.values(value).reduce((sum: number, each) => sum + countOf(each), 1) : 1;

it('counts the values of any document exactly, whatever its strings hold', () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'"\\[]{},: a') });
  const document = fc.tuple(fc.jsonValue(), fc.dictionary(awkward, awkward));
  fc.assert(
    fc.property(document, fc.constantFrom('', ' ', '\t'), (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(parseJson(text, countOf(value))).toEqual(JSON.parse(text));
      expect(() => parseJson(text, countOf(value) - 1)).toThrow(`limit of ${countOf(value) - 1} values`);
    }),
    { numRuns: 500 },
  );
});

it('takes 100 levels and no more', () => {
  const nested = (depth) => '[{"a":'.repeat(depth / 2) + '1' + '}]'.repeat(depth / 2);
  expect(parseJson(`[${nested(98)},[${nested(98)}]]`)).toHaveLength(2);
  expect(() => parseJson(`[${nested(100)}]`)).toThrow('limit of 100 levels');
});

it.each(['', '"open', '[1,', ']]'])('leaves the words for broken text such as %j to the parser', (text) =>
  expect(() => parseJson(text)).toThrow(SyntaxError),
);
