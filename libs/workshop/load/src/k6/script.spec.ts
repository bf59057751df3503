// No k6 takes part. The printed scripts run on stand-ins for its modules, against a sandbox in memory.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import ts from 'typescript';
import { afterAll, describe, expect, it } from 'vitest';
import { ROOT, serve, tempFolder } from '#libs/testing';
import { FakeSandbox, pageBody } from '../../test/fake-sandbox.js';
import { loadK6, type Sent, type World } from '../../test/k6-stand-in.js';
import { sendArrival } from '../engine/send-arrival.js';
import { variantsOf } from '../experiments/variants.js';
import { readScenario, shippedScenarios } from '../files/scenario-file.js';
import type { Scenario } from '../shared/scenario.js';
import { MOST_VUS } from '../shared/vus.js';
import { k6Script } from './script.js';
import { around, Code, comment, joined } from './source.js';

const GATEWAY = 'http://127.0.0.1:8769';
const folder = tempFolder();
afterAll(() => folder.remove());

const scriptOf = (scenario: Scenario, unprotected = false) =>
  k6Script(scenario, variantsOf(scenario, { unprotected })[0]!, {
    gatewayUrl: GATEWAY,
    consoleUrl: 'http://127.0.0.1:7979',
  });

function own(content: object, csv = '') {
  const usual = { stages: [{ for: '1s', rate: 4 }], expect: [{ measure: 'failed', atMost: 0 }] };
  folder.write('rows.csv', csv);
  return readScenario(folder.write('own.json', JSON.stringify({ ...usual, ...content })));
}

function start(source: string, gateway?: World['request'], env = {}) {
  let nowMs = 0;
  const sandbox = new FakeSandbox(() => nowMs);
  const sent: Sent[] = [];
  const request: World['request'] = (call) => {
    const [, path] = call.url.split(':7979/api/');
    if (path === undefined) {
      sent.push(call);
      const { body, takesMs } = sandbox.page();
      return gateway?.(call) ?? { status: 200, body, ms: takesMs };
    }
    try {
      const body = JSON.parse(call.body ?? 'null') ?? undefined;
      // Without a port, the console starts every instance.
      const bodies = path.endsWith('/start') && !body ? sandbox.processes.map(({ port }) => ({ port })) : [body];
      return { status: 200, body: JSON.stringify(bodies.map((each) => sandbox.answer(call.method, path, each))[0]) };
    } catch (error) {
      return { status: 400, body: String(error) };
    }
  };
  return {
    sandbox,
    sent,
    ...loadK6(source, { request, nowMs: () => nowMs, waitUntil: (atMs) => (nowMs = atMs) }, env),
  };
}

describe('a shipped scenario', async () => {
  it.each(await shippedScenarios())('$name heals, and its VUs fit the memory', (scenario) => {
    const { script, run, sandbox, errors, sent } = start(scriptOf(scenario));
    run();
    const executors = Object.values<any>(script.options.scenarios);
    expect(executors.reduce((sum, { preAllocatedVUs = 1 }) => sum + preAllocatedVUs, 0)).toBeLessThanOrEqual(MOST_VUS);
    expect([sandbox.isHealed, errors]).toEqual([true, []]);
    const arrivals = scenario.stages.reduce((sum, s) => sum + ((s.fromRate + s.toRate) * s.forMs) / 2000, 0);
    if (!scenario.requests) expect(Math.abs(sent.length - arrivals)).toBeLessThanOrEqual(1);
  });

  it('counts on as much memory as Compose gives k6, at 5 MB for each VU', () => {
    const [, gigabytes] = /^ {2}k6:[^]*?mem_limit: (\d+)g/m.exec(
      readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8'),
    )!;
    expect(MOST_VUS * 5).toBeLessThan(Number(gigabytes) * 1024);
  });

  it('holds with its protection, and crosses the thresholds without it', async () => {
    const scenario = await readScenario('breaker-opens');
    expect(start(scriptOf(scenario)).run()).toEqual([]);
    expect(start(scriptOf(scenario, true)).run()).toEqual([
      'breaker_open{stage:open} rate>=0.5',
      'latency{stage:open} p(50)<=800',
    ]);
  });

  it('keeps calls to the console out of the figures, and counts the hits of faults', async () => {
    const { run, valuesOf, sent } = start(scriptOf(await readScenario('retry-storm')));
    run();
    expect(valuesOf('http_reqs{name:console}').length).toBeGreaterThan(20);
    for (const metric of ['http_reqs{scenario:load}', 'http_req_failed', 'checks', 'latency', 'failed']) {
      expect(valuesOf(metric), metric).toHaveLength(sent.length);
    }
    expect(valuesOf('fault_hits').reduce((sum, hits) => sum + hits)).toBe(21);
  });

  it('fails when the console refuses a command, and heals the rest', async () => {
    const { run, sandbox, errors } = start(scriptOf(await readScenario('breaker-opens')));
    sandbox.refuses = (command) => / faults/.test(command);
    expect(run()).toContain('console_errors count==0');
    expect([sandbox.isHealed, errors[0]]).toEqual([true, 'POST faults failed: Error: The console says no']);
  });

  it.each([
    [429, '', [0, 1]],
    [503, '', [1, 0]],
    [200, '<html>', [1, 0]],
    [200, '{"flights":[],"degraded":true}', [1, 0]],
    [200, pageBody('stale'), [0, 0]],
  ])('judges status %i with %s as `tarmac load` does', async (status, body, expected) => {
    const { run, valuesOf } = start(scriptOf(await readScenario('rate-limit')), () => ({ status, body }));
    run();
    expect([valuesOf('failed')[0], valuesOf('limited')[0]]).toEqual(expected);
  });

  it('holds only what it uses, and refuses a gateway elsewhere', async () => {
    const source = scriptOf(await readScenario('smoke'));
    expect(source).not.toMatch(/CONSOLE|execution|sleep|breaker/);
    expect(() => start(source, undefined, { GATEWAY_URL: 'http://localhost.invalid:80' })).toThrow('on this machine');
    expect(() => start(source, undefined, { GATEWAY_URL: 'http://gateway:8769' })).not.toThrow();
  });
});

describe("a scenario's own requests", () => {
  const ODD = 'it\'s "a" `b` ${c} \\d */ é';
  const journey = {
    name: '1 `book` $',
    steps: [
      {
        name: 'create',
        method: 'POST',
        path: '/seats/{{row.first name}}?n={{n}}',
        headers: { 'X-Odd': 'it\'s "a" `b` ${c} ${{n}}' },
        body: { n: '{{n}}', who: '{{row.first name}}', [ODD]: [`${ODD}\n{{n}}`, null, 1.5], ['__proto__']: 1 },
        status: 201,
        contains: { body: '"all"', 'header.content-location': '/' },
        keep: { id: 'body.all.0.a*b', at: 'header.content-location' },
      },
      { name: 'read', path: '{{at}}?id={{id}}', status: [200, 404] },
      { name: 'text', method: 'PUT', path: '/seats', body: '{"who": "{{row.first name}}"}' },
    ],
  };
  const CSV = 'first name,unused\n"O\'Neil, ""Jo"" `${x}`",secret\nZoë/?#,secret\n';
  const reply = ({ method }: { method?: string }) => ({
    status: method === 'POST' ? 201 : 200,
    headers: { 'content-location': '/seats/7' },
    body: '{"all":[{"a*b":"x&y"}]}',
    ms: 10,
  });

  it('are the very ones that `tarmac load` sends', async () => {
    const scenario = await own({ about: `${ODD}\u2028fail()`, csv: 'rows.csv', requests: [journey] }, CSV);
    const got: unknown[] = [];
    const server = await serve(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString() || null;
      got.push([request.method, request.url, request.headers['x-odd'], request.headers['content-type'], body]);
      response.writeHead(reply(request).status, reply(request).headers).end(reply(request).body);
    });
    for (const n of [1, 2, 3, 4]) await sendArrival(server.url, scenario, n);
    await server.close();

    const { run, sent, valuesOf } = start(scriptOf(scenario), reply);
    expect([run(), valuesOf('latency')]).toEqual([[], [30, 30, 30, 30]]);
    expect(got).toHaveLength(12);
    expect(
      sent.map(({ method, url, headers, body }) => [
        method,
        url.slice(GATEWAY.length),
        headers['x-odd'],
        headers['content-type'],
        body,
      ]),
    ).toEqual(got);
    expect(scriptOf(scenario)).not.toContain('secret');
  });

  it.each([
    ['a status that is not expected', { status: 200 }],
    ['a value that the reply lacks', { body: '{}' }],
    ['a header without its text', { headers: { 'content-location': 'seats' } }],
    ['a reply that is not JSON', { body: 'oh' }],
    ['a link to another host', { headers: { 'content-location': `${GATEWAY}@localhost.invalid/` } }],
  ])('end a journey as failed at %s', async (_what, change) => {
    const scenario = await own({ csv: 'rows.csv', requests: [journey] }, CSV);
    const { run, sent } = start(scriptOf(scenario), (call) => ({ ...reply(call), ...change }));
    expect([run(), sent.length]).toEqual([['failed rate<=0'], 4]);
  });

  it('are chosen by weight, and judged by name', async () => {
    const steps = [
      { name: 'page', path: '/?format=json' },
      { name: 'second', path: '/second' },
    ];
    const scenario = await own({
      stages: [{ for: '4s', rate: 100 }],
      requests: [
        { name: 'a-b', path: '/a/{{random 1 3}}{{pick x y}}', weight: 3 },
        { name: 'a b', steps },
      ],
      expect: [
        { measure: 'failed', atMost: '40%', abortOnFail: true },
        { measure: 'served', atLeast: 250, abortOnFail: true },
        { measure: 'degraded', request: 'a-b', atMost: 0 },
        ...['a b', 'page', 'second'].map((request) => ({ measure: 'failed', request, atMost: 0 })),
        { measure: 'stale', request: 'page', atLeast: '100%' },
      ],
    });
    const { run, sent, script } = start(scriptOf(scenario), ({ url }) => ({
      status: url.endsWith('second') ? 500 : 200,
      body: url.includes('format') ? pageBody('stale') : '',
      headers: url.includes('/a/') ? { 'x-fallback': 'true' } : ({} as Record<string, string>),
    }));
    expect(run()).toEqual([
      'degraded{request:a-b,kind:arrival} rate<=0',
      'failed{request:a b,kind:arrival} rate<=0',
      'failed{request:second,kind:step} rate<=0',
    ]);
    expect(new Set(sent.flatMap(({ url }) => url.split('/a/')[1] ?? []))).toEqual(
      new Set('1x 2x 3x 1y 2y 3y'.split(' ')),
    );
    expect(script.options.thresholds).toMatchObject({
      'failed{kind:arrival}': [{ threshold: 'rate<=0.4', abortOnFail: true }],
      'served{kind:arrival}': ['count>=250'],
    });
  });

  it('fit the types of k6, as the shipped scripts and those in the README do', async () => {
    const page = { name: 'page', path: '/?format=json', headers: { a: '{{random 1 3}}{{pick x y}}' } };
    const expectations = [{ measure: 'degraded', request: 'read', atMost: 0, abortOnFail: true }];
    const scenario = await own({ csv: 'rows.csv', requests: [journey, page], expect: expectations }, CSV);
    const typed = (source: string) =>
      source.replace('export const options', "/** @type {import('k6/options').Options} */\n$&");
    const sources = [
      ...[scenario, ...(await shippedScenarios())].map((each) => scriptOf(each)),
      ...readFileSync(join(ROOT, 'k6/README.md'), 'utf8').match(/(?<=```js\n)[^]*?(?=```)/g)!,
    ];
    const files = sources.map((source, index) => folder.write(`${index}.js`, typed(source)));
    const types = join(ROOT, 'node_modules/@types');
    const program = ts.createProgram([...files, join(ROOT, 'k6/lib/globals.d.ts')], {
      ...{
        checkJs: true,
        noEmit: true,
        strict: false,
        noUnusedLocals: true,
        skipLibCheck: true,
        lib: ['lib.es2020.d.ts'],
      },
      ...{ types: ['k6'], typeRoots: [types], paths: { k6: [`${types}/k6`], 'k6/*': [`${types}/k6/*`] } },
    });
    const problems = ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
      return `${file?.text.slice(start, start + 60)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
    expect(problems).toEqual([]);
  });

  it('meet a fault at the nth instance', async () => {
    const events = [{ at: 0, nth: 2, fault: { service: 'cost-service', latency: '1s' } }];
    const { run, sandbox } = start(scriptOf(await own({ events })));
    run();
    expect(sandbox.commands[0]).toContain('"instance":9000');
  });

  it('fail an expectation that had nothing to measure', async () => {
    const scenario = await own({ requests: [{ name: 'a', path: '/a' }], expect: [{ measure: 'missing', atMost: 0 }] });
    expect(start(scriptOf(scenario)).run()).toEqual(['fares count>0']);
  });
});

it('prints any text and any JSON so that it reads back the same', () => {
  const text = fc.string({ unit: fc.constantFrom(...'\'"`\\${}\n\r\u2028/*a \ud800') });
  fc.assert(
    fc.property(text, text, fc.jsonValue(), (first, second, json) => {
      const value = {
        [first]: [second, joined([first, second, new Code('1'), first])],
        json: JSON.parse(JSON.stringify(json)),
      };
      const read = new Function(`${comment(first)}\n${around('return ', value, ';')}`)();
      expect(read).toEqual({ ...value, [first]: [second, `${first}${second}1${first}`] });
    }),
  );
});
