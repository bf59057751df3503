import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { Settings } from '#libs/config';
import { mergeSources } from './merge.js';
import { render } from './renderings.js';

/** Sources from highest to lowest. */
const merged = (...layers) => mergeSources(layers.flatMap((values) => Settings.of(values).sources));
const json = async (...layers) => JSON.parse(await render(merged(...layers), 'json'));

it('rebuilds any nested value from its flat keys, as JSON and as YAML', async () => {
  const { tree } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.string(),
      fc.integer(),
      fc.boolean(),
      fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
      tie('tree'),
    ),
    tree: fc.dictionary(fc.stringMatching(/^[a-z]{1,3}$/), tie('value'), { minKeys: 1, maxKeys: 3 }),
  }));
  await fc.assert(
    fc.asyncProperty(tree, async (value) => {
      expect(await json(value)).toEqual(value);
      expect(parse(await render(merged(value), 'yml'), { version: '1.1' })).toEqual(value);
    }),
  );
});

it('takes a list whole from the highest source, even an empty one', async () => {
  expect(await json({ a: [1], b: [], c: [{ x: 1 }] }, { a: [2, 3], b: [4], c: 'text' })).toEqual({
    a: [1],
    b: '',
    c: [{ x: 1 }],
  });
});

it('loses no key that has both a value and keys below it', async () => {
  expect(await json({ 'x.a.b': 2, 'x.a': 1, 'x.a.c.d': 3 })).toEqual({ x: { a: 1, 'a.b': 2, 'a.c': { d: 3 } } });
});

it('takes a bracketed number that starts no list for a name', async () => {
  expect(await json({ 'pages[404]': 'a', 'pages[999999999]': 'b', 'pages[x.y]': 'c' })).toEqual({
    pages: { 404: 'a', 999999999: 'b', '[x.y]': 'c' },
  });
});

it('puts list items in order however they were written, and merges maps with number keys', async () => {
  expect(await json({ 'a[1]': 'y', 'a[0]': 'x', 'pages[404]': 'p' }, { 'pages[500]': 'q' })).toEqual({
    a: ['x', 'y'],
    pages: { 404: 'p', 500: 'q' },
  });
});

it('drops the old profile selector', async () => {
  expect(await json({ 'spring.profiles': ['a'], k: 1 })).toEqual({ k: 1 });
});
