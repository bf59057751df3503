import { afterAll, beforeAll, expect, it } from 'vitest';
import { freePort, serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

const info = { title: 'Test', version: '1' };
const get = { responses: { 200: { description: 'OK' } } };
const ELSEWHERE = [{ url: 'http://10.0.0.7:8080' }];

const DOCUMENTS: Record<string, object> = {
  '/v3/api-docs': {
    openapi: '3.1.0',
    info,
    servers: ELSEWHERE,
    paths: {
      '/items/{id}': { servers: ELSEWHERE, get: { ...get, servers: ELSEWHERE } },
      '/actuator/env': { get },
      '/../up': { get },
    },
  },
  '/legacy/v2/api-docs': {
    swagger: '2.0',
    info,
    host: '10.0.0.7',
    schemes: ['https'],
    basePath: '/legacy',
    paths: { '/old': { get } },
  },
  '/locked/v3/api-docs': { openapi: '3.0.0', info, servers: [{ url: '..' }], paths: { '/safe': { get } } },
};

let gateway: TestGateway;
let service: TestServer;

beforeAll(async () => {
  service = await serve(({ url = '', headers }, response) => {
    if (url.startsWith('/locked') && headers.authorization !== 'Bearer gw') response.writeHead(401).end();
    else response.end(DOCUMENTS[url] ? JSON.stringify(DOCUMENTS[url]) : `<p>Home page at ${url}</p>`);
  });
  gateway = await startGateway({}, { 'zuul.api-docs.timeout': '40s', 'ribbon.ReadTimeout': 40_000 });
});
afterAll(() => Promise.all([gateway.stop(), service.close()]));

const configure = (properties: object) =>
  gateway.configure({
    'zuul.routes.shop': '/api/shop/**',
    'shop.ribbon.listOfServers': service.url,
    'zuul.ignored-patterns': '/**/actuator/**',
    ...properties,
  });
const listed = async () => (await gateway.send('/swagger-ui/services')).json.map(({ name }: any) => name);
const documentOf = (pattern: string, headers = {}) =>
  gateway.send(`/swagger-ui/document?route=${pattern}`, { headers });

it('lists each service that has a document once, and no other', async () => {
  await configure({
    'zuul.routes.again': '/again/**=shop',
    'zuul.routes.old.url': `${service.url}/legacy`,
    'zuul.routes.site.url': `${service.url}/site`,
    'zuul.routes.down.url': `http://127.0.0.1:${await freePort()}`,
    'zuul.routes.local.url': 'forward:/',
    'zuul.routes.nobody': '/**',
  });
  expect(await listed()).toEqual(['shop (/api/shop/**)', 'old (/old/**)']);
  expect([(await documentOf('/site/**')).status, (await documentOf('/down/**')).status]).toEqual([404, 502]);
});

it('points a document at the gateway, and leaves out what the route does not reach', async () => {
  await configure({});
  const { json, text } = await documentOf('/api/shop/**');
  expect(json).toMatchObject({ info, servers: [{ url: '/api/shop' }] });
  expect(json.paths).toEqual({ '/items/{id}': { get } });
  expect(text).not.toContain('10.0.0.7');
  expect((await documentOf('/api/shop/**', { 'x-forwarded-prefix': '/edge' })).json.servers[0].url).toBe(
    '/edge/api/shop',
  );
});

it.each([
  ['a URL with a base path', '/old/**', () => ({ 'zuul.routes.old.url': `${service.url}/legacy` })],
  [
    'a route that strips nothing',
    '/legacy/**',
    () => ({ 'zuul.routes.legacy.url': service.url, 'zuul.routes.legacy.strip-prefix': false }),
  ],
  [
    'a prefix that stays',
    '/legacy/old/**',
    () => ({ 'zuul.routes.old.url': service.url, 'zuul.prefix': '/legacy', 'zuul.strip-prefix': false }),
  ],
])('gives Swagger 2 paths that lead to the service through %s', async (_title, pattern, properties) => {
  await configure(properties());
  const { basePath, paths, host, schemes } = (await documentOf(pattern)).json;
  expect([host, schemes]).toEqual([undefined, undefined]);
  const { text } = await gateway.send(basePath.replace(/\/$/, '') + Object.keys(paths)[0]);
  expect(text).toBe('<p>Home page at /legacy/old</p>');
});

it("asks with the service's credentials, and guards the document as it does the route", async () => {
  await configure({
    'zuul.routes.safe.url': `${service.url}/locked`,
    'zuul.service-credentials.safe.token': 'gw',
    'zuul.access-token.keys': 'k',
    'zuul.access-token.routes': 'safe',
  });
  expect(await listed()).toContain('safe (/safe/**)');
  expect(await documentOf('/safe/**')).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
  expect((await documentOf('/safe/**&access_token=k')).json).toMatchObject({
    security: [{ GatewayAccessTokenFilter: [] }],
    components: { securitySchemes: { GatewayAccessTokenFilter: { type: 'http', scheme: 'bearer' } } },
  });
  expect((await documentOf('/api/shop/**')).json).not.toHaveProperty('security');
});

it.each([{ 'zuul.api-docs.ignored-routes': 'api/shop' }, { 'zuul.ignored-patterns': '/**/api-docs' }])(
  'hides a document with %o',
  async (hiding) => {
    await configure(hiding);
    expect([await listed(), (await documentOf('/api/shop/**')).status]).toEqual([[], 404]);
  },
);

it('answers ahead of a catch-all route, unless it is switched off', async () => {
  await configure({ 'zuul.routes.all': '/**=shop' });
  expect((await gateway.send('/swagger-ui/')).text).toContain('<title>API docs');
  expect(await gateway.send('/swagger-ui.html?a=b')).toMatchObject({
    status: 302,
    headers: { location: 'swagger-ui/?a=b' },
  });
  for (const path of ['../../package.json', 'package.json', 'constructor']) {
    expect((await gateway.send(`/swagger-ui/${path}`)).status).toBe(404);
  }
  for (const path of ['', 'services']) {
    expect((await gateway.send(`/swagger-ui/${path}`, { method: 'POST' })).status).toBe(405);
  }
  expect((await gateway.send('/swagger-uix')).text).toContain('Home page');
  await configure({ 'zuul.routes.all': '/**=shop', 'zuul.api-docs.enabled': false });
  expect((await gateway.send('/swagger-ui/')).text).toContain('Home page');
});

it('cannot be reached through a forward when it is switched off', async () => {
  await configure({ 'zuul.routes.local.url': 'forward:/', 'zuul.api-docs.enabled': false });
  expect((await gateway.send('/local/swagger-ui/services')).status).toBe(404);
});
