import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AntPattern } from './ant-pattern.js';

it.each([
  ['/a/**', '/a', true],
  ['/a/**', '/a/', true],
  ['/a/**', '/a/b/c', true],
  ['/a/**', '/ab', false],
  ['/a/*', '/a/', true],
  ['/a/*', '/a/x', true],
  ['/a/*', '/a', false],
  ['/a/*', '/a/x/', false],
  ['/a/b', '/a/b/', false],
  ['/a/b', '/a//b', true],
  ['/a/b', '/A/b', false],
  ['/v?/x', '/v😀/x', true],
  ['/{id}/x', '/7/x', true],
  ['/**/admin/**', '/a/b/admin', true],
  ['/**/*.png', '/a/b.png.txt', false],
  ['/**', '/', true],
])('%s on %s is %s', (pattern, path, expected) => {
  expect(new AntPattern(pattern).matches(path)).toBe(expected);
});

it('takes another separator', () => {
  expect(new AntPattern('fares:**', ':').matches('fares:8085:abc')).toBe(true);
  expect(new AntPattern('fares:**', ':').matches('flights:8085:abc')).toBe(false);
});

it('agrees with the same pattern written as a regular expression', () => {
  const glob = fc.oneof(fc.constant('**'), fc.stringMatching(/^[ab*?]{1,3}$/));
  const segment = fc.stringMatching(/^[ab]{1,3}$/);
  const toRegex = (part) => (part === '**' ? '(/[ab]+)*' : `/${part.replaceAll('?', '[ab]').replaceAll('*', '[ab]*')}`);
  fc.assert(
    fc.property(fc.array(glob, { minLength: 1, maxLength: 4 }), fc.array(segment, { minLength: 1 }), (globs, parts) => {
      const path = `/${parts.join('/')}`;
      const expected = new RegExp(`^${globs.map(toRegex).join('')}$`).test(path);
      expect(new AntPattern(`/${globs.join('/')}`).matches(path)).toBe(expected);
    }),
    { numRuns: 2000 },
  );
});

it('finishes on a pattern that would keep a backtracking matcher busy for years', () => {
  expect(new AntPattern(`${'/**/a'.repeat(40)}/b`).matches('/a'.repeat(2000))).toBe(false);
  expect(new AntPattern(`/${'*a'.repeat(40)}b`).matches(`/${'a'.repeat(4000)}`)).toBe(false);
});
