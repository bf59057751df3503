import { createHmac } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually, launchApp, tempFolder, type TestProcess } from '#libs/testing';

const SAMPLE = fileURLToPath(new URL('../../test/sample-app.mjs', import.meta.url));
const TOKEN = { 'x-tarmac-token': 'open-sesame' };

const folder = tempFolder({
  'faults.yml': [
    'faults:',
    '  - { service: sample, status: 418, path: /tea }',
    '  - { service: other, status: 500 }',
    '  - { instance: 1, status: 500 }',
    '  - { kind: database }',
    '  - { service: redis, from: sample, kind: reset }',
    '  - { service: postgres, kind: reset }',
  ].join('\n'),
  'broken.yml': 'faults:\n  - status: teapot',
});

const launch = (settings: object) => launchApp(SAMPLE, { 'tarmac.faults.enabled': true, ...settings });

let app: TestProcess;
let url: string;

async function call(method: string, path: string, headers: object = {}, body?: object) {
  const reply = await fetch(url + path, { method, headers: { ...headers }, body: body && JSON.stringify(body) });
  return { status: reply.status, ...((await reply.json()) as any), code: reply.status };
}

beforeAll(async () => {
  app = launch({ 'tarmac.faults.file': `${folder.path}/faults.yml`, 'tarmac.control.token': 'open-sesame' });
  url = await eventually(() => /Started \S+ on (\S+)/.exec(app.output())![1]!);
});
afterAll(async () => {
  await app.stop();
  folder.remove();
});

it('starts with those faults of its file that are meant for it', async () => {
  expect((await call('GET', '/tea')).code).toBe(418);
  expect(await call('GET', '/actuator/faults')).toMatchObject({
    service: 'sample',
    enabled: true,
    faults: [{ id: 'file-1', hits: 1 }],
  });
  expect(app.output()).toContain("Passing over the file's faults for other apps: other\n");
  expect(app.output()).toContain("Passing over the file's fault 5: sample has no link to redis\n");
});

it('does not start with a broken file', async () => {
  const broken = launch({ 'tarmac.faults.file': `${folder.path}/broken.yml` });
  expect(await broken.exited).toBe(1);
  expect(broken.output()).toMatch(/broken\.yml, line 2: status is "teapot"/);
});

it('refuses what it cannot suffer, and says why', async () => {
  const add = (fault: object) => call('POST', '/actuator/faults', TOKEN, fault);
  expect(await add({ kind: 'heartbeats' })).toMatchObject({
    code: 409,
    message: expect.stringContaining('holds no lease'),
  });
  expect(await add({ service: 'other', kind: 'hang' })).toMatchObject({
    code: 409,
    message: 'The fault is for other, and this is sample',
  });
  expect(await add({ service: 'postgres', kind: 'reset' })).toMatchObject({
    code: 409,
    message: 'sample has no link to postgres',
  });
  expect(await add({ rate: 2 })).toMatchObject({ code: 400 });
  expect(await call('GET', '/x', { ...TOKEN, 'x-tarmac-fault': 'flood' })).toMatchObject({
    code: 400,
    message: expect.stringMatching(/^X-Tarmac-Fault: kind is "flood"/),
  });
});

it('guards the API and the header alike, and takes the signature of that very fault for the token', async () => {
  const fault = { 'x-tarmac-fault': 'status=507' };
  const proof = { 'x-tarmac-fault-proof': createHmac('sha256', 'open-sesame').update('status=507').digest('hex') };
  const codes = await Promise.all([
    call('POST', '/actuator/faults', {}, { status: 500 }),
    call('POST', '/actuator/overrides', {}, { settings: {} }),
    call('GET', '/x', fault),
    call('GET', '/x', { ...fault, ...TOKEN, origin: 'http://elsewhere.test' }),
    call('GET', '/x', { 'x-tarmac-fault': 'crash', ...proof }),
    call('GET', '/x', { ...fault, ...TOKEN }),
    call('GET', '/x', { ...fault, ...proof }),
  ]);
  expect(codes.map(({ code }) => code)).toEqual([403, 403, 403, 403, 403, 507, 507]);
});

it('drops its faults, takes none and ignores the header once faults are switched off', async () => {
  await call('POST', '/actuator/overrides', TOKEN, { settings: { 'tarmac.faults.enabled': false } });
  expect((await call('GET', '/tea', { ...TOKEN, 'x-tarmac-fault': 'status=507' })).code).toBe(404);
  expect(await call('POST', '/actuator/faults', TOKEN, { status: 500 })).toMatchObject({
    code: 409,
    message: expect.stringContaining('tarmac.faults.enabled=true'),
  });
  expect(await call('DELETE', '/actuator/overrides', TOKEN)).toMatchObject({ removed: 1 });
});

it('lets a hanging request go when it shuts down', async () => {
  await call('PUT', '/actuator/faults/stuck', TOKEN, { kind: 'hang' });
  const waiting = call('GET', '/x');
  await eventually(async () =>
    expect((await call('GET', '/actuator/faults')).faults).toMatchObject([{ id: 'stuck', hits: 1 }]),
  );
  await app.stop();
  expect([(await waiting).code, await app.exited]).toEqual([404, 0]);
});
