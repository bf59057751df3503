// Keys of real Spring projects, on real processes. libs/base/config has the rule for those that are not honoured.
import { get } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { TextCipher } from '#libs/config';
import { basicAuth } from '#libs/core';
import { bundleOf, EurekaApi, eventually, launchApp, serve, startApp, tempFolder } from '#libs/testing';
import { startGateway } from '../apps/gateway/test/test-gateway.js';

async function app(name, settings = {}, env = {}) {
  const started = await startApp(name, settings, { env: { ...process.env, ...env } });
  onTestFinished(() => started.stop());
  return started;
}

const statusOf = async (url, init?) => (await fetch(url, init)).status;
const as = (name, password) => ({ headers: { authorization: basicAuth(name, password) } });

it("guards the registry with Spring Boot 1's keys", async () => {
  const { url } = await app(
    'registry',
    { 'security.basic.enabled': true, 'security.user.name': 'ann' },
    { SECURITY_USER_PASSWORD: 'pw' },
  );
  const tries = [undefined, as('user', 'pw'), as('ann', 'pw')].map((login) => statusOf(`${url}/eureka/apps`, login));
  expect(await Promise.all(tries)).toEqual([401, 401, 200]);
});

it.each([
  { 'server.max-http-header-size': '100MB' },
  { 'server.max-http-header-size': -1 },
  { 'spring.security.basic.enabled': true, 'spring.security.user.password': '@dmin@' },
])('starts with %j, as the first release does', async (settings) => {
  const { url } = await app('registry', settings);
  expect(await statusOf(`${url}/eureka/apps`, as('user', '@dmin@'))).toBe(200);
});

it('closes the pages that their own keys close', async () => {
  const data = tempFolder();
  onTestFinished(data.remove);
  const registry = await app('registry', { 'eureka.dashboard.enabled': false });
  const flights = await app('connection-service', {
    'springdoc.api-docs.enabled': false,
    'tarmac.data-dir': data.path,
  });
  const urls = [`${registry.url}/`, `${registry.url}/eureka/apps`, `${flights.url}/v3/api-docs`, `${flights.url}/`];
  expect(await Promise.all(urls.map((url) => statusOf(url)))).toEqual([404, 200, 404, 200]);
});

it('names the backends and locations that a config server lacks', async () => {
  const server = await app('config-server', {
    'spring.profiles.active': 'native,vault',
    'spring.cloud.config.server.native.search-locations': 'optional:classpath:/shared,config',
  });
  expect(server.output()).toMatch(/WARN.*profile vault chooses no backend/);
  expect(server.output().match(/.*classpath.*/g)).toEqual([expect.stringMatching(/WARN.*has no effect/)]);
});

it.each([
  [{ 'spring.security.user.pasword': 'pw' }, 'The nearest is spring.security.user.password'],
  [{ 'spring.security.user.password': '@login.password@' }, 'nothing sets @login.password@'],
  [{ 'spring.security.user.password': '${UNSET_PASSWORD}' }, 'nothing sets ${UNSET_PASSWORD}'],
  [{ 'tarmac.control.token': '${UNSET_TOKEN}' }, 'nothing sets ${UNSET_TOKEN}'],
  [{ 'spring.security.user.password': '{bcrypt}$2a$10$abc' }, 'not a hash'],
  [{ 'security.basic.enabled': true }, 'security.user.password is not set'],
  [{ 'management.server.port': 9001 }, 'management.server.port would protect something'],
  [{ 'security.oauth2.resource.jwt.key-value': 'k' }, 'jwt.key-value would protect something'],
  [{ 'eureka.client.service-url.defaultZone': 'http://ann:50%off@127.0.0.1:1/eureka/' }, 'write % as %25'],
])('does not start with %j', async (settings, words) => {
  const refused = launchApp(bundleOf('registry'), { 'server.port': 0, ...settings });
  onTestFinished(() => refused.stop());
  expect(await refused.exited).toBe(1);
  expect(refused.output()).toContain(words);
  expect(refused.output()).not.toMatch(/50%off|Started /);
});

it('warns once when two live instances have one id', async () => {
  const registry = await app('registry');
  const api = new EurekaApi(registry.url);
  for (const port of [1, 1, 2, 1]) await api.register('fares', 'same', { port: { $: port, '@enabled': 'true' } });
  await eventually(() =>
    expect(registry.output().match(/WARN.*FARES\/same.*127.0.0.1:1.*127.0.0.1:2/g)).toHaveLength(1),
  );
});

describe('a gateway', async () => {
  const PAGE = 'flights '.repeat(1000);
  const spans: string[] = [];
  const stub = await serve(({ url }, response) => {
    if (url === '/collect') spans.push(url);
    const [, type = 'text/html', size = '8000'] = /^\/([^?]+)(?:\?(\d+))?/.exec(url) ?? [];
    response.writeHead(200, { 'content-type': type, 'content-length': size }).end(PAGE.slice(0, Number(size)));
  });
  const route = { 'zuul.routes.stub.url': stub.url };
  const filters = tempFolder({ 'pre/Old.groovy': 'class Old {}' });
  const gateway = await startGateway(route, {
    'server.max-http-header-size': '48KB',
    'zuul.filter.root': filters.path,
    'spring.zipkin.enabled': true,
    'management.zipkin.tracing.endpoint': `${stub.url}/collect`,
  });
  afterAll(() => gateway.stop().then(stub.close).then(filters.remove));
  const status = async (path, sent?) => (await gateway.send(path, sent)).status;

  it('takes headers up to server.max-http-header-size', async () => {
    const withCookie = (kb) =>
      new Promise((resolve) =>
        get(`${gateway.url}/stub/a`, { headers: { cookie: 'c'.repeat(kb * 1024) } }, (reply) =>
          resolve(reply.resume().statusCode),
        ),
      );
    expect([await withCookie(40), await withCookie(50)]).toEqual([200, 431]);
  });

  it('sends spans to management.zipkin.tracing.endpoint, and names a Groovy filter', async () => {
    await eventually(() => expect(spans).not.toEqual([]));
    expect(gateway.output().match(/WARN.*Old.groovy has no effect/g)).toHaveLength(1);
  });

  it.each([
    [{ 'spring.zipkin.base-url': stub.url }, /management.zipkin.tracing.endpoint has no effect while/g],
    [{ 'zuul.routes.a.url': 'localhost:8080' }, /"a" looks for a service named "localhost:8080"/g],
    [{ 'zuul.routes.b.url': '${BACKEND_URL}' }, /zuul.routes.b.url is .*nothing sets \$\{BACKEND_URL\}/g],
  ])('warns once that %j does not do what it seems to', async (settings, warning) => {
    await gateway.configure(settings);
    await gateway.refresh();
    await eventually(() => expect(gateway.output().match(warning)).toHaveLength(1));
  });

  it.each([
    [{}, 200],
    [{ 'springdoc.swagger-ui.enabled': false }, 404],
    [{ 'springdoc.api-docs.enabled': false }, 404],
  ])('with %j answers %i for Swagger UI', async (settings, expected) => {
    await gateway.configure(settings);
    expect(await status('/swagger-ui/')).toBe(expected);
  });

  it('gzips what server.compression says, for clients that accept it', async () => {
    await gateway.configure({
      ...route,
      'server.compression.enabled': true,
      'server.compression.min-response-size': '1KB',
    });
    const ask = (path, accepted = 'br, gzip') =>
      gateway.send(`/stub/${path}`, { headers: { 'accept-encoding': accepted } });
    await eventually(async () => expect(String(gunzipSync((await ask('text/html')).bytes))).toBe(PAGE));
    const plain = [
      await ask('image/png'),
      await ask('text/html?1000'),
      await ask('text/html', 'br'),
      await ask('text/html', 'gzip;q=0'),
    ];
    expect(plain.map(({ headers }) => headers['content-encoding'])).toEqual(Array(4).fill(undefined));
  });

  it.each([
    [{ 'management.endpoint.env.enabled': false }, [404, 200, 204]],
    [{ 'endpoints.env.enabled': false, 'management.endpoint.loggers.access': 'read-only' }, [404, 200, 405]],
    [
      { 'management.endpoints.enabled-by-default': false, 'management.endpoint.refresh.enabled': true },
      [404, 404, 404],
    ],
    [{ 'management.endpoints.web.exposure.exclude': 'ENV' }, [404, 200, 204]],
  ])('closes the endpoints that %j closes', async (settings, statuses) => {
    await gateway.configure(settings);
    const change = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"configuredLevel":"INFO"}',
    };
    expect([
      await status('/actuator/env'),
      await status('/actuator/loggers'),
      await status('/actuator/loggers/a', change),
    ]).toEqual(statuses);
  });

  it.each([
    [{}, true],
    [{ 'management.endpoint.env.show-values': 'never' }, false],
    [{ 'management.endpoint.env.show-values': 'WHEN_AUTHORIZED' }, false],
    [{ 'management.endpoint.env.keys-to-sanitize': 'other,.*iban$' }, false],
    [{ 'management.endpoint.env.keys-to-sanitize': 'other' }, true],
  ])('with %j shows a value: %s', async (settings, isShown) => {
    await gateway.configure({ 'shop.iban': 'DE89', ...settings });
    expect((await gateway.send('/actuator/env')).text.includes('DE89')).toBe(isShown);
  });

  it('keeps its settings when a refresh brings a protection that it cannot give', async () => {
    await gateway.configure(route);
    await expect(gateway.configure({ 'server.ssl.enabled': true })).rejects.toThrow('server.ssl.enabled would protect');
    expect(await status('/stub/a')).toBe(200);
  });

  it('reads {noop}, and guards only the actuator when Basic auth is off, a forward to it included', async () => {
    const login = { 'security.basic.enabled': false, 'security.user.password': '{noop}pw' };
    await gateway.configure({ ...route, ...login, 'zuul.routes.inner.url': 'forward:/actuator' });
    const statuses = [
      status('/stub/a'),
      status('/actuator/env'),
      status('/inner/env'),
      status('/actuator/env', as('user', '{noop}pw')),
      status('/actuator/env', as('user', 'pw')),
    ];
    expect(await Promise.all(statuses)).toEqual([200, 401, 401, 401, 200]);
  });
});

it('decrypts the values in a file that is served whole, under plainTextEncrypt', async () => {
  const secret = 'it\'s "a\\b": #1';
  const value = `{cipher}${new TextCipher('key', 'deadbeef').encrypt(secret)}`;
  const folder = tempFolder({
    'a.yml': `a: '${value}'\nb: "${value}"`,
    'a.json': `{"a":"${value}"}`,
    'a.properties': `a=${value}`,
    'a.txt': value,
  });
  onTestFinished(folder.remove);
  const server = 'spring.cloud.config.server';
  const { url } = await app('config-server', {
    'encrypt.key': 'key',
    [`${server}.encrypt.plainTextEncrypt`]: true,
    [`${server}.native.search-locations`]: folder.path,
  });
  const [yml, json, properties, text] = await Promise.all(
    ['yml', 'json', 'properties', 'txt'].map(async (ending) =>
      (await fetch(`${url}/app/default/main/a.${ending}`)).text(),
    ),
  );
  expect([parse(yml), JSON.parse(json)]).toEqual([{ a: secret, b: secret }, { a: secret }]);
  expect([properties, text]).toEqual([`a=${secret.replace('\\', '\\\\')}`, value]);
});

it('is DOWN as a config server while its repository is missing', async () => {
  const folder = tempFolder();
  onTestFinished(folder.remove);
  const { url } = await app('config-server', { 'spring.cloud.config.server.git.uri': `${folder.path}/missing` });
  const { status, components } = await (await fetch(`${url}/actuator/health`)).json();
  expect([status, components.backend.status]).toEqual(['DOWN', 'DOWN']);
});
