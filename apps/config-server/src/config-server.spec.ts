import { createHmac } from 'node:crypto';
import { renameSync, symlinkSync } from 'node:fs';
import { get as httpGet } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import configClient from 'cloud-config-client';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadSettings } from '#libs/config';
import { silentLogger } from '#libs/core';
import { type AppProcess, eventually, startApp, tempFolder } from '#libs/testing';

const SERVER = 'spring.cloud.config.server';
const GATE_42 = '000102030405060708090a0b0c0d0e0fbd1b45d5f7a32d93a80e6f88d88e9c32';

const folder = tempFolder({
  'outside.yml': 'leak: outside',
  'my config/.env': 'leak=hidden',
  'my config/application.yml': 'from: application\ntags: [a, b]\nserver.port: 7000',
  'my config/application-a.yml': 'from: application-a',
  'my config/application-b.yml': 'from: application-b',
  'my config/fares.yml': `from: fares\ntags: [c]\nversion: 1.0\nurl: http://x:\${server.port}\${PATH:}\npin: '{cipher}${GATE_42}'`,
  'my config/fares-a.properties': 'from=fares-a',
  'my config/fares-b.yml': 'from: fares-b\n---\nspring.profiles: a\nfrom: fares-b under a',
  'my config/bad-key.yml': "pin: '{cipher}abcd'",
  'my config/including.yml': 'spring.profiles.include: a',
  'my config/release/2/fares.yml': 'from: release 2',
  'my config/web/nginx.conf': 'listen ${server.port}; # é',
  'my config/web/nginx-a.conf': 'for a',
  'my config/logo.bin': new Uint8Array([0xff, 0, 0xfe]),
  'teams/seats/application.yml': 'from: the seats folder',
});
let server: AppProcess;

beforeAll(async () => {
  server = await startApp('config-server', {
    [`${SERVER}.native.search-locations`]: `${pathToFileURL(join(folder.path, 'my config'))},${folder.path}/teams/{application}`,
    [`${SERVER}.overrides.forced`]: '\\${from}',
    'encrypt.key': 'wing-key',
  });
});
afterAll(async () => {
  await server?.stop();
  folder.remove();
});

const get = (path, headers = {}) => fetch(server.url + path, { headers });
const json = async (path, headers?): Promise<any> => (await get(path, headers)).json();
const text = async (path, headers?) => (await get(path, headers)).text();
const post = (path, body, headers = {}) => fetch(server.url + path, { method: 'POST', body, headers });
const origins = async (path) => (await json(path)).propertySources.slice(1).map(({ source }) => source.from);

describe('environments', () => {
  it('ranks profiles, then names, then documents', async () => {
    expect(await origins('/fares/a,b')).toEqual([
      'fares-b under a',
      'fares-b',
      'application-b',
      'fares-a',
      'application-a',
      'fares',
      'application',
    ]);
  });

  it('gives the shared files to an unknown app, below the overrides', async () => {
    expect(await json('/nobody/default')).toEqual({
      name: 'nobody',
      profiles: ['default'],
      label: null,
      version: null,
      state: null,
      propertySources: [
        { name: 'overrides', source: { forced: '${from}' } },
        {
          name: expect.stringMatching(/^file:.*my config\/application\.yml$/),
          source: { from: 'application', 'tags[0]': 'a', 'tags[1]': 'b', 'server.port': 7000 },
        },
      ],
    });
  });

  it("serves a label's folder, a folder named after the app, and an included profile", async () => {
    expect(await origins('/fares/default/release(_)2')).toEqual(['release 2', 'fares', 'application']);
    expect(await origins('/seats/default')).toEqual(['the seats folder', 'application']);
    expect(await origins('/including/default')).toContain('application-a');
  });

  it('gives line and column in the v2 form, and keeps the digits of a number', async () => {
    const body = await text('/fares/default', { accept: 'application/vnd.spring-cloud.config-server.v2+json' });
    expect(body).toContain('"version":{"value":1.0,"origin":"3:10"}');
  });

  it('works with the npm package cloud-config-client', async () => {
    const config = await configClient.load({ endpoint: server.url, name: 'fares', profiles: ['a'] });
    expect([config.get('from'), config.get('server.port'), config.get('pin')]).toEqual(['fares-a', 7000, 'gate 42']);
  });
});

describe('renderings', () => {
  const merged = {
    from: 'fares-a',
    server: { port: 7000 },
    version: 1,
    url: 'http://x:7000',
    pin: 'gate 42',
    forced: 'fares-a',
    tags: ['c'],
  };

  it('merges the sources, with placeholders filled in from them alone', async () => {
    expect(await json('/fares-a.json')).toEqual(merged);
    expect(parse(await text('/fares-a.yml'))).toEqual(merged);
    expect(await text('/fares-a.yaml')).toContain('version: 1.0\n');
    expect(await text('/fares-a.properties')).toBe(
      'from: fares-a\nserver.port: 7000\nversion: 1.0\nurl: http://x:7000\npin: gate 42\nforced: fares-a\ntags[0]: c',
    );
  });

  it('takes a label, and leaves placeholders when asked to', async () => {
    expect(await json('/release(_)2/fares-default.json?resolvePlaceholders=false')).toMatchObject({
      from: 'release 2',
      forced: '${from}',
    });
  });
});

describe('plain files', () => {
  it("fills in text, and prefers a profile's variant", async () => {
    expect(await text('/fares/default/main/web/nginx.conf')).toBe('listen 7000; # é');
    expect(await text('/fares/b,a/web/nginx.conf?useDefaultLabel')).toBe('for a');
    expect((await get('/fares/default/main/web/none.conf')).status).toBe(404);
  });

  it('sends bytes as they are, and 304 to one who has them', async () => {
    const accept = 'application/octet-stream';
    const reply = await get('/fares/default/main/logo.bin', { accept });
    expect([...new Uint8Array(await reply.arrayBuffer())]).toEqual([0xff, 0, 0xfe]);
    expect(
      (await get('/fares/default/main/logo.bin', { accept, 'if-modified-since': reply.headers.get('last-modified') }))
        .status,
    ).toBe(304);
  });
});

describe('the edge of the folder', () => {
  /** fetch would tidy the path before sending it. */
  const statusOf = (path) =>
    new Promise((resolve) =>
      httpGet({ host: '127.0.0.1', port: server.port, path }, (reply) => resolve(reply.resume().statusCode)),
    );

  it.each([
    '/a/b/c/../../outside.yml',
    '/a/b/c/%2e%2e%2foutside.yml',
    '/a/b/c/..%5coutside.yml',
    '/outside/default/..',
    '/outside/b/..(_)..',
    '/..(_)outside/default',
    '/..%2foutside-default.yml',
    '/a/..%2f..%2fx',
    '/a/b/(_)etc',
    '/a/b/c/%2fetc%2fpasswd',
    '/a/b/c/C:x',
    '/a/b/c/.env',
    '/a/b/c/x%00',
    '/outside/b/c,..',
    '/a/b%zz',
    `/${'a,'.repeat(20)}a/b`,
  ])('refuses %s', async (path) => expect(await statusOf(path)).toBe(400));

  it.skipIf(process.platform === 'win32')('follows a link inside the folder, but none that leads out', async () => {
    symlinkSync(join(folder.path, 'outside.yml'), join(folder.path, 'my config/linked.yml'));
    symlinkSync(folder.path, join(folder.path, 'my config/up'));
    symlinkSync('fares.yml', join(folder.path, 'my config/alias.yml'));
    expect(await text('/linked/default')).not.toContain('leak');
    expect(await text('/outside/default/up')).not.toContain('leak');
    expect(await statusOf('/a/b/c/up/outside.yml')).toBe(404);
    expect(await origins('/alias/default')).toEqual(['fares', 'application']);
  });
});

describe('encryption', () => {
  it.each([
    ['text/plain', 'a+b c=', 'a+b c='],
    ['application/json', '{"not": json', '{"not": json'],
    ['application/x-www-form-urlencoded', 'a+b%26', 'a+b%26'],
    ['application/x-www-form-urlencoded', 'a+b%26=', 'a b&'],
    ['application/x-www-form-urlencoded', 'YQ+/==', 'YQ+/=='],
    [
      'application/x-www-form-urlencoded',
      'q7Lm+Tz0c3Vx9RkPaW5kb3dzYW5kZG9vcnNhbmRrZXk=',
      'q7Lm+Tz0c3Vx9RkPaW5kb3dzYW5kZG9vcnNhbmRrZXk=',
    ],
    ['application/x-www-form-urlencoded', 'YWI=', 'YWI='],
  ])('encrypts a body of type %s: %s', async (type, body, meant) => {
    const encrypted = await (await post('/encrypt/fares/default', body, { 'content-type': type })).text();
    expect(await (await post('/decrypt', encrypted)).text()).toBe(meant);
  });

  it('reports its state, and text that it cannot decrypt', async () => {
    expect(await json('/encrypt/status')).toEqual({ status: 'OK' });
    expect((await get('/key')).status).toBe(404);
    const reply = await post('/decrypt', 'abcd');
    expect([reply.status, await reply.json()]).toEqual([400, expect.objectContaining({ status: 'INVALID' })]);
    expect((await json('/bad-key/default')).propertySources[1].source).toEqual({ 'invalid.pin': '<n/a>' });
  });

  it('refuses a body past the limit', async () => {
    expect((await post('/encrypt', 'x'.repeat(2 ** 20 + 1))).status).toBe(413);
  });
});

describe('a broken file', () => {
  it('is named with its line in the reply, the log and a starting client, and needs no restart once repaired', async () => {
    folder.write('my config/broken.yml', 'a: 1\nb:\n\t- tab');
    const named = /my config\/broken\.yml, line 3: Tabs are not allowed/;
    const reply = await get('/broken/default');
    expect([reply.status, ((await reply.json()) as any).message]).toEqual([500, expect.stringMatching(named)]);
    await eventually(() => expect(server.output()).toMatch(named));
    const start = () =>
      loadSettings({ name: 'broken', argv: [`--spring.cloud.config.uri=${server.url}`], env: {}, log: silentLogger });
    await expect(start()).rejects.toThrow(named);
    expect((await get('/fares/default')).status).toBe(200);

    folder.write('my config/broken.yml', 'a: 2');
    expect((await start()).get('a')).toBe('2');
  });

  it('is an error, not an empty answer, when the whole folder has gone', async () => {
    const [here, away] = [join(folder.path, 'teams'), join(folder.path, 'away')];
    renameSync(here, away);
    const { status } = await get('/fares/default');
    renameSync(away, here);
    expect(status).toBe(500);
  });

  it('stops the server from starting when the folder is missing', async () => {
    await expect(
      startApp('config-server', { [`${SERVER}.native.search-locations`]: join(folder.path, 'none') }),
    ).rejects.toThrow('There is no config folder at');
  });
});

describe('/monitor', () => {
  const JSON_TYPE = { 'content-type': 'application/json' };
  const push = JSON.stringify({ commits: [{ added: ['a.yml'], modified: ['dir/application-dev.yml'], removed: [] }] });

  it.each([
    [new URLSearchParams('path=fares-dev.yml&path=seats.properties'), {}, ['fares-dev', 'fares', 'seats']],
    ['{"path": ["application.yml"]}', JSON_TYPE, ['*']],
    [push, { ...JSON_TYPE, 'x-github-event': 'push' }, ['a', 'application-dev', '*']],
    [new URLSearchParams({ payload: push }), { 'x-github-event': 'push' }, ['a', 'application-dev', '*']],
    [push, { ...JSON_TYPE, 'x-gitlab-event': 'Push Hook' }, ['a', 'application-dev', '*']],
    ['{}', { ...JSON_TYPE, 'x-event-key': 'repo:push' }, ['*']],
    [push, { ...JSON_TYPE, 'x-github-event': 'ping' }, []],
  ])('names the services of a notice (%#)', async (body, headers, services) => {
    expect(await (await post('/monitor', body, headers)).json()).toEqual(services);
  });

  it('refuses bad JSON, and a page on another site', async () => {
    expect((await post('/monitor', '{"path', JSON_TYPE)).status).toBe(400);
    expect((await post('/monitor', 'path=a.yml', { origin: 'http://other.example' })).status).toBe(403);
  });
});

describe('a server with a password, a token and a prefix, but no key', () => {
  let locked: AppProcess;
  const authorization = `Basic ${btoa('ops:s3cret')}`;
  const call = (path, init: any = {}) =>
    fetch(`${locked.url}/config${path}`, { ...init, headers: { authorization, ...init.headers } });

  beforeAll(async () => {
    locked = await startApp('config-server', {
      [`${SERVER}.native.search-locations`]: `${join(folder.path, 'my config/release/2')},${folder.path}/teams/{application}`,
      [`${SERVER}.prefix`]: '/config/',
      [`${SERVER}.accept-empty`]: false,
      'spring.security.user.name': 'ops',
      'spring.security.user.password': 's3cret',
      'tarmac.control.token': 'hook',
    });
  });
  afterAll(() => locked?.stop());

  it('serves below the prefix, to those who sign in', async () => {
    expect((await call('/fares/default', { headers: { authorization: '' } })).status).toBe(401);
    expect((await call('/fares/default')).status).toBe(200);
    expect((await call('/nobody/default')).status).toBe(404);
    expect((await fetch(`${locked.url}/fares/default`, { headers: { authorization } })).status).toBe(404);
  });

  it('says that it has no key', async () => {
    const reply = await call('/encrypt', { method: 'POST', body: 'x' });
    expect([reply.status, await reply.json()]).toEqual([404, expect.objectContaining({ status: 'NO_KEY' })]);
  });

  it('takes a webhook that is signed with the token', async () => {
    const body = '{"path":"fares.yml"}';
    const statusWith = async (headers) => (await call('/monitor', { method: 'POST', body, headers })).status;
    const signed = (secret) => ({
      'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
    });
    expect(
      await Promise.all([{}, signed('wrong'), signed('hook'), { 'x-gitlab-token': 'hook' }].map(statusWith)),
    ).toEqual([403, 403, 200, 200]);
  });
});
