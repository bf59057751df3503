import { request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, launchApp, serve, tempFolder } from '#libs/testing';

const SAMPLE = fileURLToPath(new URL('../../test/sample-app.mjs', import.meta.url));

const launch = (settings) => launchApp(SAMPLE, settings, { env: { ...process.env, UNRELATED: 'hunter2' } });

async function start(settings) {
  const app = launch(settings);
  const url = await eventually(() => /Started \S+ on (\S+)/.exec(app.output())![1]);
  const get = async (path) => (await fetch(url + path)).json();
  const post = (path, body?, headers = {}) =>
    fetch(url + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body ?? {}),
    });
  return { ...app, url, get, post };
}

describe('a service', () => {
  const BASE =
    'info.app.name=${spring.application.name}\ninfo.app.note=Zürich\nsample.password=hunter2\nsample.url=mongodb://a:hunter2@db/x\nsample.other=${db.password:hunter2}\n';
  const folder = tempFolder({ 'app.properties': BASE });
  let app: Awaited<ReturnType<typeof start>>;
  const refreshWith = async (more) => {
    folder.write('app.properties', BASE + more);
    return (await app.post('/actuator/refresh')).json();
  };

  beforeAll(async () => void (app = await start({ 'spring.config.location': `${folder.path}/app.properties` })));
  afterAll(async () => {
    await app?.stop();
    folder.remove();
  });

  it('lists its endpoints, and gives info from the settings', async () => {
    const ids = [
      'health',
      'info',
      'env',
      'metrics',
      'prometheus',
      'loggers',
      'httpexchanges',
      'refresh',
      'hystrix.stream',
    ];
    expect(Object.keys((await app.get('/actuator'))._links)).toEqual(expect.arrayContaining(ids));
    expect(await app.get('/actuator/info')).toEqual({ app: { name: 'sample', note: 'Zürich' } });
  });

  it('is down while a dependency is, and a refresh names the keys that changed', async () => {
    expect(await app.get('/actuator/health')).toMatchObject({ status: 'UP', components: { db: { status: 'UP' } } });
    expect(await refreshWith('sample.db=down')).toEqual(['sample.db']);
    const down = await fetch(`${app.url}/actuator/health`);
    expect([down.status, (await down.json()).components.db.details.error]).toEqual([
      503,
      'postgres://app:******@db refused',
    ]);
    expect(await app.get('/actuator/health/liveness')).toEqual({ status: 'UP' });
    await refreshWith('');
  });

  it('shows its settings with their sources, and no secret', async () => {
    expect(JSON.stringify(await app.get('/actuator/env'))).not.toContain('hunter2');
    expect((await app.get('/actuator/env/sample.url')).property).toEqual({
      source: expect.stringContaining('app.properties'),
      value: 'mongodb://a:******@db/x',
    });
  });

  it("writes the trace into each log line, and keeps a user's text on one line", async () => {
    const reply = await app.post('/say/1', { text: 'hi\nERROR forged \u001b[2J' });
    const line = new RegExp(` INFO \\[sample,${reply.headers.get('x-trace-id')},[0-9a-f]{16}\\] sample.speech: (.*)`);
    await eventually(() => expect(line.exec(app.output())?.[1]).toBe('hi\\nERROR forged \\u001b[2J'));
  });

  it('changes log levels by request and by refresh', async () => {
    expect((await app.post('/actuator/loggers/sample', { configuredLevel: 'debug' })).status).toBe(204);
    expect(await app.get('/actuator/loggers/sample.speech')).toEqual({
      configuredLevel: null,
      effectiveLevel: 'DEBUG',
    });
    await app.post('/say/1', { text: 'now' });
    await eventually(() => expect(app.output()).toContain('quietly now'));
    expect(app.output()).not.toContain('quietly hi');

    await refreshWith('logging.level.sample=warn');
    expect((await app.get('/actuator/loggers')).loggers['sample.speech'].effectiveLevel).toBe('WARN');
    expect((await app.post('/actuator/loggers/sample', { configuredLevel: 'loud' })).status).toBe(400);
  });

  it('counts requests by route, and keeps the last 100 without their secrets', async () => {
    const count = async () =>
      (await app.get('/actuator/metrics/http.server.requests?tag=uri:/say/:id')).measurements[0].value;
    const before = await count();
    for (let id = 0; id < 105; id++)
      await app.post(`/say/${id}?access_token=hunter2`, { text: '' }, { cookie: 'hunter2' });
    await eventually(async () => expect(await count()).toBe(before + 105));

    const { exchanges } = await app.get('/actuator/httpexchanges');
    expect([exchanges.length, exchanges[0].request.uri]).toEqual([100, `${app.url}/say/104?access_token=******`]);
    expect(JSON.stringify(exchanges)).not.toContain('hunter2');
    const scrape = await (await fetch(`${app.url}/actuator/prometheus`)).text();
    expect(scrape).toContain('# TYPE http_server_requests_seconds histogram');
    expect(scrape).toContain(
      `http_server_requests_seconds_count{method="POST",uri="/say/:id",status="200",outcome="SUCCESS"} ${before + 105}`,
    );
  });

  it('streams breaker metrics under both paths', async () => {
    for (const path of ['/actuator/hystrix.stream', '/hystrix.stream']) {
      const reply = await fetch(app.url + path);
      expect(reply.headers.get('content-type')).toContain('text/event-stream');
      await reply.body.cancel();
    }
  });

  it('refuses changes from other sites and host names, and a body past the limit', async () => {
    const status = (headers) =>
      new Promise((resolve) =>
        request(`${app.url}/actuator/refresh`, { method: 'POST', headers }, (reply) =>
          resolve(reply.resume().statusCode),
        ).end(),
      );
    expect([
      await status({ origin: 'https://other.example' }),
      await status({ host: 'other.example' }),
      await status({ origin: app.url }),
    ]).toEqual([403, 403, 200]);
    expect((await fetch(`${app.url}/actuator/refresh`)).status).toBe(405);
    expect((await app.post('/actuator/loggers/a', { padding: 'x'.repeat(70_000) })).status).toBe(413);
  });

  it.runIf(process.platform !== 'win32')('finishes the requests under way before it closes anything', async () => {
    await refreshWith('');
    const waiting = fetch(`${app.url}/until-stopping`);
    await eventually(() => expect(app.output()).toContain('A request waits'));
    const stopped = app.stop();
    expect(await (await waiting).text()).toBe('finished');
    await stopped;
    expect([await app.exited, app.output().includes('Closed the database')]).toEqual([0, true]);
  });
});

it('moves its actuator, hides endpoints, and asks for a password when told to', async () => {
  const app = await start({
    'management.endpoints.web.base-path': 'manage/',
    'management.endpoints.web.exposure.exclude': 'env',
    'spring.security.user.password': 'pw',
  });
  onTestFinished(() => app.stop());
  const status = async (path, password) =>
    (await fetch(app.url + path, { headers: { authorization: `Basic ${btoa(`user:${password}`)}` } })).status;
  expect(await app.get('/manage/health')).toEqual({ status: 'UP' });
  expect([
    await status('/manage/metrics', 'pw'),
    await status('/manage/metrics', 'no'),
    await status('/say/1', 'no'),
  ]).toEqual([200, 401, 401]);
  expect([await status('/manage/env', 'pw'), await status('/actuator/health', 'pw')]).toEqual([404, 404]);
});

it.runIf(process.platform !== 'win32')('goes on serving for a while after it has left the registry', async () => {
  const methods: string[] = [];
  const registry = await serve(({ method = '' }, response) => {
    response.writeHead(method === 'POST' ? 204 : 200).end(() => methods.push(method));
  });
  onTestFinished(registry.close);
  const app = await start({
    'eureka.client.enabled': true,
    'eureka.client.fetch-registry': false,
    'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
    'tarmac.shutdown.linger': '10m',
  });
  onTestFinished(() => app.stop('SIGKILL'));
  await eventually(() => expect(app.output()).toContain('Registered as'));
  process.kill(app.pid, 'SIGTERM');
  await eventually(() => expect(methods).toContain('DELETE'));
  for (let id = 0; id < 20; id++) expect((await app.post(`/say/${id}`, { text: 'still here' })).status).toBe(200);
});

it('names a taken port and a bad setting, with no stack', async () => {
  const taken = await serve(() => {});
  onTestFinished(taken.close);
  const apps = [launch({ 'server.port': taken.port }), launch({ 'server.port': 'eighty' })];
  expect(await Promise.all(apps.map((app) => app.exited))).toEqual([1, 1]);
  expect(apps[0].output()).toContain(`Port ${taken.port} is taken`);
  expect(apps[1].output()).toMatch(/server\.port is "eighty"/);
  for (const app of apps) expect(app.output()).not.toContain('    at ');
});
