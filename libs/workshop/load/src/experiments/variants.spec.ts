import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseScenario } from '../shared/scenario.js';
import { parseVary, scenarioUnder, variantsOf } from './variants.js';

it('labels each value, and keeps what a key or a value may hold', () => {
  expect(parseVary('shop:hystrix.command.A#b(x,y).url = http://a?b=1, 500\\,502')).toEqual([
    {
      label: 'shop: hystrix.command.A#b(x,y).url = http://a?b=1',
      shortLabel: 'url = http://a?b=1',
      settings: { shop: { 'hystrix.command.A#b(x,y).url': 'http://a?b=1' } },
    },
    expect.objectContaining({ settings: { shop: { 'hystrix.command.A#b(x,y).url': '500,502' } } }),
  ]);
});

it('reads back any values that were written', () => {
  const value = fc.stringMatching(/^[a-z,=:é]([a-z,=: ]{0,5}[a-z,])?$/);
  fc.assert(
    fc.property(fc.uniqueArray(value, { minLength: 2, maxLength: 8 }), (values) => {
      const read = parseVary(`shop:size=${values.map((each) => each.replaceAll(',', '\\,')).join()}`);
      expect(read.map(({ settings }) => settings['shop']!['size'])).toEqual(values);
    }),
  );
});

it('keeps secrets out of the labels, which still differ', () => {
  const labels = parseVary('shop:db.password=hunter2,hunter3').flatMap(({ label, shortLabel }) => [label, shortLabel]);
  expect([labels.join().includes('hunter'), new Set(labels).size]).toEqual([false, 4]);
});

it.each([
  ['size=1,2', 'takes app:key=a,b,c'],
  ['shop: =1,2', 'takes app:key=a,b,c'],
  ['shop:size=1\n,2', 'takes app:key=a,b,c'],
  ['shop:size=1', 'has 1 for size'],
  ['shop:size=1,2,3,4,5,6,7,8,9', 'has 9 for size'],
  ['shop:size=1,,2', 'an empty value'],
  ['shop:size=1,2,1', 'the value 1 twice'],
])('refuses %j', (text, message) => expect(() => parseVary(text)).toThrow(message));

it("puts a varied value above the scenario's settings and its protection's, however they are spelled", () => {
  const scenario = parseScenario('test', {
    stages: [{ for: '1s', rate: 1 }],
    settings: { shop: { 'max-size': 1, other: 1 }, 'the-shop': { maxSize: 1 } },
    protection: { name: 'a limit', off: { shop: { maxSize: 99, other: 2 } } },
    expect: [{ measure: 'failed', atMost: 0 }],
  });
  const variants = variantsOf(scenario, { compare: true, vary: parseVary('shop:maxSize=5,6') });
  expect(variants.map((variant) => JSON.stringify(scenarioUnder(scenario, variant).settings)).slice(0, 2)).toEqual([
    '{"the-shop":{"maxSize":1},"shop":{"maxSize":"5","other":2,"max-size":1}}',
    '{"the-shop":{"maxSize":1},"shop":{"maxSize":"5","max-size":1,"other":1}}',
  ]);
});

describe("a scenario's own variants", () => {
  const file = {
    stages: [{ for: '1s', rate: 1 }],
    settings: { frontend: { a: 1, b: 1 } },
    expect: [{ measure: 'failed', atMost: 0 }],
    variants: [
      { name: 'Plain' },
      { name: 'Tuned', settings: { frontend: { a: 2 } }, expect: [{ measure: 'p50', atMost: '1s' }] },
    ],
  };
  const read = (content: object) => parseScenario('mine', content, () => ({}));
  const scenario = read(file);

  it('each get a run, with their settings and expectations on top of the common ones', () => {
    const runs = variantsOf(scenario).map((variant) => {
      const { settings, expect: expected } = scenarioUnder(scenario, variant);
      return [variant.label, settings['frontend'], expected.map(({ measure }) => measure)];
    });
    expect(runs).toEqual([
      ['Plain', { a: 1, b: 1 }, ['failed']],
      ['Tuned', { a: 2, b: 1 }, ['failed', 'p50']],
    ]);
  });

  it('can be chosen by name, and varied further', () => {
    expect(variantsOf(scenario, { variant: 'tuned', vary: parseVary('frontend:b=5,6') })).toMatchObject([
      { label: 'Tuned, frontend: b = 5', settings: { frontend: { a: 2, b: '5' } }, expect: [{ measure: 'p50' }] },
      { shortLabel: 'Tuned, b = 6' },
    ]);
    expect(() => variantsOf(scenario, { variant: 'x' })).toThrow('no variant called "x". Choose from: Plain, Tuned.');
  });

  it('need names of their own, and a runner that can compare them', () => {
    expect(() => read({ ...file, variants: [{ name: 'A' }, { name: 'a' }] })).toThrow('variants[1].name is "a"');
    expect(() => parseScenario('mine', file)).toThrow('variants is not for k6/main.ts');
  });
});
