import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { echo, eventually, send, serve, startApp, tempFolder, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

let upstream: TestServer;
let gateway: TestGateway;

beforeAll(async () => {
  upstream = await serve(echo);
  gateway = await startGateway();
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.close()]));

it('lists routes and their details, ahead of a catch-all', async () => {
  await gateway.configure({
    'zuul.routes.rest': `/**=${upstream.url}`,
    'zuul.routes.a.serviceId': 'fares',
    'zuul.routes.a.sensitiveHeaders': 'X-Pin',
  });
  for (const path of ['/actuator/routes', '/routes']) {
    expect((await gateway.send(path)).text).toBe(JSON.stringify({ '/a/**': 'fares', '/**': upstream.url }));
  }
  expect((await gateway.send('/actuator/routes', { method: 'POST' })).json).toHaveProperty(['/a/**']);
  for (const path of ['/actuator/routes/details', '/routes?format=details']) {
    expect((await gateway.send(path)).json['/a/**']).toEqual({
      id: 'a',
      fullPath: '/a/**',
      location: 'fares',
      path: '/**',
      prefix: '/a',
      retryable: false,
      sensitiveHeaders: ['x-pin'],
      customSensitiveHeaders: true,
      prefixStripped: true,
    });
  }
  expect((await gateway.send('/routes/12')).json.url).toBe('/routes/12');
});

it('stops serving and listing a deleted route', async () => {
  await gateway.configure({ 'zuul.routes.a.url': upstream.url, 'zuul.routes.b.url': upstream.url });
  await gateway.configure({ 'zuul.routes.b.url': upstream.url });
  expect((await gateway.send('/a')).json).toMatchObject({ status: 404, error: 'Not Found', path: '/a' });
  expect((await gateway.send('/actuator/routes')).json).toEqual({ '/b/**': upstream.url });
});

it('keeps the last good table when the file is bad, and says where', async () => {
  await gateway.configure({ 'zuul.routes.a.url': upstream.url });
  const broken = gateway.configure({ 'zuul.routes.b.url': upstream.url, 'zuul.routes.b.strip-prefix': 'maybe' });
  await expect(broken).rejects.toThrow(/zuul\.properties.*line 2.*zuul\.routes\.b\.strip-prefix.*maybe/);
  expect([(await gateway.send('/a')).status, (await gateway.send('/b')).status]).toEqual([200, 404]);
});

it('drops no request and mixes no tables while routes change', async () => {
  const version = (name) => ({ 'zuul.routes.a.url': `${upstream.url}/${name}`, 'zuul.ignored-headers': `x-${name}` });
  await gateway.configure(version('one'));
  const seen = new Set();
  let changing = true;
  const clients = Array.from({ length: 4 }, async () => {
    while (changing) {
      const { status, json } = await gateway.send('/a', { headers: { 'x-one': '1', 'x-two': '1' } });
      seen.add(`${status} ${json.url} ${Object.keys(json.headers).filter((name) => /^x-(one|two)/.test(name))}`);
    }
  });
  for (let change = 0; change < 30; change++) await gateway.configure(version(change % 2 ? 'one' : 'two'));
  changing = false;
  await Promise.all(clients);
  expect([...seen].sort()).toEqual(['200 /one x-two', '200 /two x-one']);
});

it("runs a Zuul application's own YAML file, context path and registry included", async () => {
  const registry = await startApp('registry');
  onTestFinished(() => registry.stop());
  const folder = tempFolder({
    'application.yml': `
server:
  contextPath: /edge
spring.application.name: edge-service
eureka.client.serviceUrl.defaultZone: ${registry.url}/eureka/
zuul:
  prefix: /api
  ignoredServices: 'internal-*'
  routes:
    legacy:
      path: /**
      url: ${upstream.url}
ribbon.ReadTimeout: 20000
`,
  });
  onTestFinished(folder.remove);
  const edge = await startApp('gateway', {
    'spring.config.location': `${folder.path}/application.yml`,
    'eureka.client.enabled': true,
  });
  onTestFinished(() => edge.stop());
  for (const app of ['FARES', 'INTERNAL-JOBS']) {
    const instance = {
      app,
      hostName: '127.0.0.1',
      ipAddr: '127.0.0.1',
      vipAddress: app.toLowerCase(),
      port: { $: upstream.port, '@enabled': true },
      dataCenterInfo: { name: 'MyOwn' },
    };
    await send(registry.port, `/eureka/apps/${app}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ instance }),
    });
  }
  const routes = async () => (await send(edge.port, '/edge/actuator/routes')).json;

  await eventually(async () => expect(await routes()).toEqual({ '/api/fares/**': 'fares', '/api/**': upstream.url }));
  expect((await send(edge.port, '/edge/zuul/api/fares/7')).json).toMatchObject({
    url: '/7',
    headers: { 'x-forwarded-prefix': '/edge/api/fares' },
  });
  expect((await send(edge.port, '/api/fares/7')).status).toBe(404);

  await send(registry.port, '/eureka/apps/FARES/127.0.0.1', { method: 'DELETE' });
  await eventually(async () => expect(await routes()).toEqual({ '/api/**': upstream.url }));
  expect(edge.output()).not.toContain('WARN');
});
