import fc from 'fast-check';
import { expect, it } from 'vitest';
import { resolvePlaceholders } from './placeholders.js';
import { Settings } from './settings.js';

const values = new Map(Object.entries({ a: '1', b: '${a}${a}', name: 'a', empty: '' }));
const resolve = (text) => resolvePlaceholders(text, (key) => values.get(key));

it.each([
  ['${a}-${b}', '1-11'],
  ['${no:http://x:80}', 'http://x:80'],
  ['${no:${none:${a}}}', '1'],
  ['${${name}}', '1'],
  ['${empty:x}|${no:}', '|'],
  ['${no} ${a}', '${no} 1'],
  ['\\${a} ${a}', '${a} 1'],
  ['${no:/{id}/x}', '/{id}/x'],
  ['{"json": ${a}} ${open', '{"json": 1} ${open'],
])('fills in %s', (text, expected) => expect(resolve(text)).toBe(expected));

it('leaves any text alone in which nothing is known, escaped or defaulted', () => {
  const text = fc.string({ unit: fc.constantFrom('$', '{', '}', 'x', '${'), maxLength: 40 });
  fc.assert(fc.property(text, (each) => resolve(each) === each));
});

it('names the keys of a circle', () => {
  expect(() => Settings.of({ a: '${b}', b: '${a}' }).get('a')).toThrow(
    'a is "${b}", but its placeholders form a circle: b -> a -> b',
  );
});

it('refuses placeholders that double at every step', () => {
  const doubling = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`k${n}`, `\${k${n + 1}}\${k${n + 1}}`]));
  expect(() => Settings.of(doubling).get('k0')).toThrow('more than 10000 placeholders');
});

it('draws a random value once for each setting', async () => {
  const settings = Settings.of({ id: '${random.uuid}', other: '${random.uuid}', port: '${random.int[10,12]}' });
  const id = settings.get('id');
  await settings.refresh();
  expect(settings.get('id')).toBe(id);
  expect(settings.get('other')).not.toBe(id);
  expect(['10', '11']).toContain(settings.get('port'));
});

it('fills in any nesting of names, defaults and plain text as a plain evaluator does', () => {
  const known = { a: '1', b: '11', name: 'a', empty: '' };
  // Each part is how it is written, and what it must become.
  const { template } = fc.letrec<any>((tie) => ({
    template: fc
      .array(fc.oneof({ maxDepth: 4 }, tie('plain'), tie('bare'), tie('defaulted')), { maxLength: 3 })
      .map((parts: any[]) => [0, 1].map((side) => parts.map((part) => part[side]).join(''))),
    plain: fc.constantFrom('x', ':', ' ', '$x', '{x}', '{a:b}', 'é').map((text) => [text, text]),
    bare: fc.constantFrom('a', 'b', 'empty', 'no').map((key) => [`\${${key}}`, known[key] ?? `\${${key}}`]),
    defaulted: fc
      .tuple(fc.constantFrom(['a', '1'], ['${name}', '1'], ['${no:empty}', ''], ['no', undefined]), tie('template'))
      .map(([[key, value], [written, filled]]: any) => [`\${${key}:${written}}`, value ?? filled]),
  }));
  fc.assert(
    fc.property(template, ([written, filled]: any) => void expect(resolve(written)).toBe(filled)),
    { numRuns: 500 },
  );
});

it('gives text or a refusal for values that refer to each other in any way', () => {
  const text = fc.string({ unit: fc.constantFrom('${', '}', '${a}', '${b}', 'a', 'c', ':', '\\', '{'), maxLength: 10 });
  fc.assert(
    fc.property(fc.record({ a: text, b: text, c: text }), (written) => {
      try {
        expect(Settings.of(written).get('c')).toBeTypeOf('string');
      } catch (error) {
        expect(error).toMatchObject({ code: 'INVALID_SETTING', message: expect.stringMatching(/but its? (pl|exp)/) });
      }
    }),
    { numRuns: 500 },
  );
});
