import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { echo, eventually, serve, tempFolder, type TempFolder, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

let upstream: TestServer;
let gateway: TestGateway;
let folder: TempFolder;
let calls = 0;

const health = async () => (await gateway.send('/actuator/health/filters')).json.details;

async function use(files: Record<string, string>, settings = {}) {
  folder = tempFolder(files);
  await gateway.configure({
    'zuul.routes.a.url': upstream.url,
    'zuul.routes.down': '/down/**',
    'zuul.filter.root': folder.path,
    ...settings,
  });
  const expected = Object.keys(files).filter((file) => !file.startsWith('lib/'));
  await eventually(() =>
    expected.forEach((file) =>
      expect(gateway.output().replaceAll('\\', '/')).toContain(`Loaded ${folder.path.replaceAll('\\', '/')}/${file}`),
    ),
  );
  await eventually(async () => expect(await health()).toEqual({ loaded: expected.length, problems: [] }));
  calls = 0;
}

beforeAll(async () => {
  upstream = await serve((...args) => (calls++, echo(...args)));
  gateway = await startGateway();
});
afterEach(async () => {
  await gateway.configure({});
  await eventually(async () => expect((await health()).loaded).toBe(0));
  folder?.remove();
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.close()]));

const step = (type, order, more = '') =>
  `export default { type: '${type}', order: ${order}, async run(c) { (c.responseHeaders['x-steps'] ??= []).push('${type}${order}'); ${more} } }`;

it('runs pre, route and post filters by their order', async () => {
  await use({
    'a.js': step('post', 1),
    'b.js': step('pre', 9),
    'c.js': step('pre', -9),
    'd.js': step('route', 1),
    'e.js': step('error', -1),
  });
  expect((await gateway.send('/a')).headers['x-steps']).toBe('pre-9, pre9, route1, post1');
});

it('skips to the error filters and then to post when one throws, and names only the filter', async () => {
  await use({
    'Clumsy.js': step('pre', 1, 'throw new Error("inner detail")'),
    'later.js': step('pre', 2),
    'mend.js': step('error', -1, 'if (c.query) c.respond({ status: 418, body: { was: c.error.message } })'),
    'post.js': step('post', 1),
  });
  expect(await gateway.send('/a')).toMatchObject({
    status: 500,
    json: { message: 'pre:Clumsy' },
    headers: { 'x-steps': 'pre1, error-1' },
  });
  expect(await gateway.send('/a?mend')).toMatchObject({
    status: 418,
    json: { was: 'pre:Clumsy' },
    headers: { 'x-steps': 'pre1, error-1, post1' },
  });
  expect(calls).toBe(0);
  expect(gateway.output()).toMatch(/ERROR \[gateway,[0-9a-f]{32},[0-9a-f]{16}\].*Clumsy failed: inner detail/);
});

it('still answers when a post filter and an error filter both throw, or a header is invalid', async () => {
  await use({
    'post/Late.js': 'export default { run(c) { if (c.query) c.responseHeaders.a = "x\\ny"; else throw "no"; } }',
    'error/Worse.js': 'export default { order: -1, run() { throw new Error("worse"); } }',
  });
  expect((await gateway.send('/a')).json).toMatchObject({ status: 500, message: 'post:Late' });
  expect((await gateway.send('/a?header')).status).toBe(500);
});

it('loads TypeScript with its helpers, and lets a filter refuse or answer early', async () => {
  await use({
    'lib/rules.ts': 'export const isStaff = (pin?: string): boolean => pin === "41";',
    'pre/Staff.ts': `
      import type { RequestContext } from 'tarmac/gateway';
      import { isStaff } from '../lib/rules.js';
      export default class {
        private seen = 0;
        shouldFilter(context: RequestContext) { return context.pathMatches('/a/staff/**'); }
        run(context: RequestContext) {
          if (!isStaff(context.headers['x-pin'] as string)) context.fail(403, 'Staff only');
          context.respond({ body: \`visit \${++this.seen}\` });
        }
      }`,
  });
  expect((await gateway.send('/zuul/a/st%61ff%2Fx')).json).toMatchObject({ status: 403, message: 'Staff only' });
  expect((await gateway.send('/a/staff', { headers: { 'x-pin': '41' } })).text).toBe('visit 1');
  expect(calls).toBe(0);
  expect((await gateway.send('/a/public')).status).toBe(200);
});

it('lets filters change the request, its target and the reply', async () => {
  await use(
    {
      'pre/In.cjs': `module.exports = { async run(c) {
        c.setBody((await c.readBody()).toString().toUpperCase() + '!');
        Object.assign(c.requestHeaders, { 'X-Added': '1', Cookie: 'dropped' });
        c.credentials.authorization = 'Bearer own';
        c.dropRequestHeader('X-Client');
        c.routeTo('${upstream.url}/other', '/new path');
        c.query = 'b=2';
      } }`,
      'post/Out.js': `export default { shouldFilter: (c) => !c.error, async run(c) {
        c.respond({ status: 202, headers: c.response.headers, body: { inner: JSON.parse(await c.readResponseBody()) } });
      } }`,
    },
    { 'zuul.max-buffered-bytes': 2000 },
  );
  const { status, json } = await gateway.send('/unrouted?a=1', {
    method: 'POST',
    headers: { 'x-client': '1' },
    body: 'hi',
  });
  expect(status).toBe(202);
  expect(json.inner).toMatchObject({
    url: '/other/new%20path?b=2',
    body: 'HI!',
    headers: { 'x-added': '1', authorization: 'Bearer own' },
  });
  for (const name of ['cookie', 'x-client']) expect(json.inner.headers).not.toHaveProperty(name);
  expect((await gateway.send('/a', { method: 'POST', body: 'x'.repeat(2001) })).json.message).toContain(
    'limit of 2000 bytes',
  );
});

it('reloads a changed file, keeps the last good version of a broken one, and unloads a deleted one', async () => {
  const saying = (text) => `export default {\n run(c) { c.respond({ body: ${text} }) } }`;
  await use({ 'pre/Say.ts': saying('"one"') });
  const said = async () => (await gateway.send('/a')).text;

  folder.write('pre/Say.ts', saying('"second"'));
  await eventually(async () => expect(await said()).toBe('second'));
  for (const [source, problem] of [
    [saying('"open'), /Say\.ts, line 2: Unterminated string/],
    ['throw new Error("at load")', /Say\.ts, line 1: Error: at load/],
    ['export default { order: "first", run() {} }', /"order".*must be a number/],
  ] as const) {
    folder.write('pre/Say.ts', source);
    await eventually(async () => expect((await health()).problems[0]).toMatch(problem));
    expect(await said()).toBe('second');
  }
  rmSync(`${folder.path}/pre/Say.ts`);
  await eventually(async () => expect(await said()).toContain('"url":"/"'));
});

it('tells the line that the user wrote, for an error at a request and for one in a file that was just saved', async () => {
  const helper = "lib/Zoë's 100% key.ts";
  await use({
    'pre/Key.ts': `// A comment.\n\nimport { keyOf } from "../${helper}";\ntype Unused = 1;\nexport default {\n  shouldFilter: (c) => c.query === 'early' ? c.nothing() : true,\n  async run(c) {\n    if (c.query === 'refuse') c.fail(401, 'No');\n    await keyOf(c);\n  },\n};`,
    [helper]: "\n\nexport const keyOf = (c: any) => c.header['x-api-key'];",
  });
  const errors = async () => (await gateway.send('/actuator/filters', { method: 'POST' })).json.errors;
  const at = (when, file, line, words) => [
    { when, file: join(folder.path, file), line, message: expect.stringContaining(words) },
  ];
  expect([(await gateway.send('/a?refuse')).status, await errors()]).toEqual([401, []]);
  await gateway.send('/a');
  expect(await errors()).toEqual(at('run', helper, 3, "TypeError: Cannot read properties of undefined (reading 'x-"));
  await eventually(() => expect(gateway.output()).toContain('Key.ts:9:'));
  await gateway.send('/a?early');
  expect(await errors()).toEqual(at('run', 'pre/Key.ts', 6, 'c.nothing is not a function'));
  expect(await health()).toEqual({ loaded: 1, problems: [] });

  folder.write('pre/Key.ts', 'export default {\n  run(c) { c.fail(401; },\n};');
  expect(await errors()).toEqual(at('load', 'pre/Key.ts', 2, 'Expected ")"'));
  folder.write('pre/Key.ts', 'export default { run() {} };');
  expect(await errors()).toEqual([]);
});

it('does not start with a broken filter, which might be the one that guards the routes', async () => {
  folder = tempFolder({ 'pre/Guard.js': 'export default {' });
  await expect(startGateway({ 'zuul.filter.root': folder.path })).rejects.toThrow(/Guard\.js, line 1/);
});

it('tells a fallback in code the cause', async () => {
  await use({
    'Down.js': `export default { type: 'fallback', service: '*', respond: (failure, c) => c.query ? undefined : { body: failure } }`,
  });
  expect((await gateway.send('/down')).json).toMatchObject({ status: 503, cause: 'NO_INSTANCE', service: 'down' });
  expect((await gateway.send('/down?decline')).status).toBe(503);
});

it('is only a server when the proxying filters are disabled, and lists them as such', async () => {
  const disabled = {
    'zuul.RibbonRoutingFilter.route.disable': true,
    'zuul.SimpleHostRoutingFilter.route.disable': true,
    'zuul.Off.pre.disable': true,
  };
  await use(
    {
      'route/Own.js': 'export default { run(c) { if (c.query) c.respond({ body: c.route.id }) } }',
      'Off.js': step('pre', 1),
    },
    disabled,
  );
  expect((await gateway.send('/a?x')).text).toBe('a');
  const plain = await gateway.send('/down');
  expect([plain.status, plain.text, plain.headers['x-steps'], calls]).toEqual([200, '', undefined, 0]);
  const { route, error } = (await gateway.send('/actuator/filters')).json;
  expect(route).toContainEqual({ class: 'RibbonRoutingFilter', order: 10, disabled: true, static: true });
  expect(error).toEqual([{ class: 'SendErrorFilter', order: 0, disabled: false, static: true }]);
  expect(gateway.output()).not.toMatch(/WARN.*disable/);
});
