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
