import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { tempFolder } from '#libs/testing';
import { parseScenario, ScenarioError } from '../shared/scenario.js';
import { readScenario, shippedScenarios } from './scenario-file.js';

const folder = tempFolder();
afterAll(() => folder.remove());

function read(content: string | Buffer, name = 'mine.json') {
  writeFileSync(join(folder.path, name), content);
  return readScenario(join(folder.path, name));
}

const GOOD = {
  about: 'Zürich',
  stages: [
    { name: 'a', for: '1.5s', rate: 4 },
    { for: '1m', rampTo: 8 },
  ],
  events: [{ at: '1s', fault: { service: 'cost-service', status: 500 } }],
  settings: { frontend: { key: 1 } },
  protection: { name: 'it', off: { frontend: { key: 2 } } },
  expect: [{ measure: 'failed', during: 'a', atMost: '0.7%' }],
};

it('ships fourteen scenarios, of which all but the soak end within half a minute', async () => {
  const scenarios = await shippedScenarios();
  expect(scenarios).toHaveLength(14);
  expect(scenarios.filter(({ forMs }) => forMs > 30_000).map(({ name }) => name)).toEqual(['soak']);
});

it('reads times, shares and a ramp that starts where the last stage ended', async () => {
  expect(await read(JSON.stringify(GOOD))).toMatchObject({
    name: 'mine',
    forMs: 61_500,
    stages: [{ forMs: 1500 }, { name: 'stage-2', startMs: 1500, fromRate: 4, toRate: 8 }],
    expect: [{ atMost: 0.007 }],
  });
});

it('takes a stage with a name in any language', async () => {
  const named = JSON.stringify(GOOD).replaceAll('"a"', '"Ruhe über"');
  expect(await read(named)).toMatchObject({ stages: [{ name: 'Ruhe über' }, {}], expect: [{ during: 'Ruhe über' }] });
});

it.each([
  [`// For the demo\n${JSON.stringify(GOOD, undefined, 2)}`, 'mine.json:1: // starts a comment'],
  [`/* For the demo */\n${JSON.stringify(GOOD)}`, 'mine.json:1: /* starts a comment'],
  [
    JSON.stringify(GOOD, undefined, 2).replace('  "stages"', '  // Two of them\n  "stages"'),
    'mine.json:3: // starts a comment',
  ],
  ['```json\n' + JSON.stringify(GOOD, undefined, 2) + '\n```', 'mine.json:1: it holds a Markdown code fence'],
  ['stages:\n\u00a0\u00a0for: 1s', 'mine.json:2: it is indented with a no-break space'],
])('names a comment in JSON, and what was pasted from a page (%#)', (text, words) =>
  expect(read(text)).rejects.toThrow(words),
);

it('reads a file the same however it was saved', async () => {
  const clean = await read(JSON.stringify(GOOD));
  const windows = `\uFEFF${JSON.stringify(GOOD, undefined, '\t').replaceAll('\n', '\r\n')}`;
  const { stringify } = await import('yaml');
  expect(await read(windows)).toEqual(clean);
  expect(await read(Buffer.from(windows, 'utf16le'))).toEqual(clean);
  expect(await read(`# A comment\n${stringify(GOOD)}`, 'mine.yml')).toEqual(clean);
  expect(await read(windows.replaceAll('\n', ''))).toEqual(clean);
});

it('refuses a file in a code page that it would garble', async () => {
  const cyrillic = Buffer.from(JSON.stringify({ ...GOOD, about: '\xcc\xee\xf1\xea\xe2\xe0' }), 'latin1');
  await expect(read(cyrillic)).rejects.toThrow('mine.json, line 1: it is neither UTF-8 nor ISO-8859-1');
});

it.each([
  [{ stages: [{ for: '5s', rate: 50_001 }] }, 'stages[0].rate is 50001, but must be a whole number from 0 to 50000'],
  [{ stages: [{ for: 5, rate: 1 }] }, 'stages[0].for is 5, but must be a time such as'],
  [{ stages: [{ for: '56m', rate: 1 }] }, 'within 55m'],
  [{ stages: [GOOD.stages[0], GOOD.stages[0]] }, 'stages[1].name is "a", but must be a name that no other stage has'],
  [{ stage: [] }, 'stage is not a key here. These are: about, stages'],
  [{ events: [{ at: '2m', kill: 'gateway' }] }, 'before the end of the last stage, at 61.5s'],
  [{ events: [{ at: 0, kill: 'gateway', stop: 'gateway' }] }, 'events[0] must have exactly one of'],
  [{ events: [{ at: 0, kill: '../heal' }] }, 'events[0].kill is "../heal", but must be a name'],
  [{ events: [{ at: 0, fault: { status: 500 } }] }, 'events[0].fault.service is missing'],
  [{ events: [{ at: 0, fault: { service: 'a', status: 200 } }] }, 'events[0].fault is no fault: status is 200'],
  [{ settings: { frontend: { a: { b: 1 } } } }, 'Write nested keys with dots'],
  [{ expect: [] }, 'expect is [], but must be a list of 1 to 100 entries'],
  [{ expect: [{ measure: 'failed' }] }, 'expect[0] must have atLeast or atMost'],
  [{ expect: [{ measure: 'failed', atMost: 5 }] }, 'from 0% to 100%'],
  [{ expect: [{ measure: 'live', during: 'b', atMost: 1 }] }, 'must be one of a, stage-2'],
  [{ about: '\u001b[2J' }, 'about is "\\u001b[2J"'],
])('refuses %j', (change, message) => expect(read(JSON.stringify({ ...GOOD, ...change }))).rejects.toThrow(message));

it('names the file and the line', async () => {
  await expect(read('stages:\n  - for: 5s\n    rate: many\n', 'a.yml')).rejects.toThrow('a.yml:3: stages[0].rate is');
  await expect(read('{\n"about": "x"\n"stages": []}')).rejects.toThrow(/mine\.json:[23]: /);
  await expect(read('')).rejects.toThrow('mine.json:1: The scenario is null, but must be a set of keys');
});

it('refuses a name that it does not know, a folder and a huge file', async () => {
  await expect(readScenario('smok')).rejects.toThrow('Choose from: breaker-opens, ');
  await expect(readScenario(folder.path)).rejects.toThrow('There is no scenario');
  await expect(read(' '.repeat(70_000))).rejects.toThrow(/mine\.json/);
});

it('answers any value in any place with a scenario or a refusal of its own', () => {
  const places = (value: any, path: string[] = []): string[][] =>
    typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[...path, key], ...places(value[key], [...path, key])])
      : [];
  fc.assert(
    fc.property(fc.constantFrom(...places(GOOD)), fc.jsonValue(), (path, value) => {
      const content: any = structuredClone(GOOD);
      path.slice(0, -1).reduce((part, key) => part[key], content)[path.at(-1)!] = value;
      try {
        expect(parseScenario('any', content).forMs).toBeGreaterThanOrEqual(1000);
      } catch (error) {
        expect(error).toBeInstanceOf(ScenarioError);
      }
    }),
    { numRuns: 1000, examples: [[['stages', '0', 'for'], { toString: 1 }]] },
  );
});
