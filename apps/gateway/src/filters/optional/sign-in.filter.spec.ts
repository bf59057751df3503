import { generateKeyPairSync } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { echo, eventually, serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../../test/test-gateway.js';

let gateway: TestGateway;
let service: TestServer;
let calls = 0;

beforeAll(async () => {
  service = await serve((request, response) => (calls++, echo(request, response)));
  gateway = await startGateway();
});
afterAll(() => Promise.all([gateway.stop(), service.close()]));

const configure = (properties: object) =>
  gateway.configure({
    'zuul.routes.shop': '/shop/**',
    'zuul.routes.side.path': '/side/**',
    'zuul.routes.side.service-id': 'shop',
    'zuul.routes.open.url': service.url,
    'zuul.sensitive-headers': '',
    'shop.ribbon.listOfServers': service.url,
    'ribbon.ReadTimeout': 30_000,
    'zuul.service-credentials.shop.user-header': 'X-User',
    ...properties,
  });
const get = (path: string, authorization?: string) =>
  gateway.send(path, { headers: authorization ? { authorization } : {} });
const statusOf = async (path: string, authorization?: string) => (await get(path, authorization)).status;
const basic = (pair: string) => `Basic ${Buffer.from(pair).toString('base64')}`;

const KEYS = {
  'zuul.access-token.keys[0]': 'k+1/==',
  'zuul.access-token.keys[1].key': 'k2',
  'zuul.access-token.keys[1].user': 'ops',
  'zuul.access-token.keys[1].roles': 'admin',
};
const USERS = { 'zuul.basic-auth.users.zoë.password': 'pä:ss', 'zuul.basic-auth.users.zoë.roles': 'reader' };
const ZOE = basic('zoë:pä:ss');

describe('access tokens', () => {
  it('refuses a missing or wrong token without calling the service', async () => {
    await configure(KEYS);
    const before = calls;
    const reply = await get('/shop/a');
    expect([reply.status, reply.headers['www-authenticate']]).toEqual([401, 'Bearer']);
    expect(reply.json.message).toBe('This path needs an access token');
    for (const query of ['access_token=k', 'access_token=', 'access_token', 'access_token=k2&access_token=x']) {
      expect(await statusOf(`/shop/a?${query}`)).toBe(401);
    }
    expect(await statusOf('/shop/a?access_token=other', 'Bearer k2')).toBe(401);
    expect(await statusOf('/nowhere')).toBe(401);
    expect(calls).toBe(before);
  });

  it('takes it from the query or the header, and keeps it from the service', async () => {
    await configure(KEYS);
    const byQuery = await get('/shop/a?q=%2B+1&access%5Ftoken=k+1%2F==&flag');
    expect(byQuery.json).toMatchObject({ url: '/a?q=%2B+1&flag', headers: { 'x-user': 'key-1' } });
    const { headers } = (await get('/shop/a', 'bearer k2')).json;
    expect([headers['x-user'], headers.authorization]).toEqual(['ops', undefined]);
  });

  it('passes it on when asked, even as a sensitive header', async () => {
    await configure({ ...KEYS, 'zuul.access-token.pass-on': true, 'zuul.sensitive-headers': 'Authorization' });
    const { json } = await get('/shop/a?access_token=k2', 'Bearer k2');
    expect([json.url, json.headers.authorization]).toEqual(['/a?access_token=k2', 'Bearer k2']);
  });

  it('shows a token under a name of its own in neither the log nor the actuator', async () => {
    const names = { 'zuul.access-token.parameter': 'sig', 'zuul.access-token.header': 'X-Sig' };
    const log = { 'zuul.request-log.enabled': true, 'zuul.request-log.headers': 'X-Sig' };
    await configure({ 'zuul.access-token.keys': 'hush-hush', ...names, ...log });
    const { json } = await gateway.send('/shop/quiet?sig=hush-hush', { headers: { 'x-sig': 'hush-hush' } });
    expect([json.url, json.headers['x-sig']]).toEqual(['/quiet', undefined]);
    await eventually(() => expect(gateway.output()).toContain('/shop/quiet?sig=******'));
    const { text: recent } = await gateway.send('/actuator/httptrace');
    expect(recent).toContain('/shop/quiet');
    expect(gateway.output() + recent + (await gateway.send('/actuator/env')).text).not.toContain('hush-hush');
  });

  it('lets anonymous callers pass when it is not required, but never a wrong token', async () => {
    await configure({ ...KEYS, 'zuul.access-token.required': false });
    const { json } = await gateway.send('/shop/a', { headers: { 'x-user': 'ops' } });
    expect([json.url, json.headers['x-user']]).toEqual(['/a', undefined]);
    expect(await statusOf('/shop/a', 'Bearer wrong')).toBe(401);
  });
});

describe('JWTs', () => {
  const secret = 'a secret that is thirty-two bytes';
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const pem = publicKey.export({ type: 'spki', format: 'pem' }).toString();
  const sign = async (claims: object, key: any = Buffer.from(secret), alg = 'HS256') =>
    `Bearer ${await new SignJWT({ sub: 'ada', ...claims }).setProtectedHeader({ alg }).sign(key)}`;

  it('checks the signature, the times, the issuer, the audience and the roles', async () => {
    await configure({
      'zuul.access-token.jwt.secret': secret,
      'zuul.access-token.jwt.issuer': 'us',
      'zuul.access-token.jwt.audience': 'shop',
      'zuul.access-token.jwt.roles-claim': 'realm.roles',
      'zuul.access-token.required-roles': 'buyer',
    });
    const good = { iss: 'us', aud: 'shop', realm: { roles: ['BUYER'] } };
    const messageOf = async (token: string) => (await get('/shop/a', token)).json.message;
    expect((await get('/shop/a', await sign(good))).json.headers['x-user']).toBe('ada');
    expect(await messageOf(await sign({ ...good, exp: 1000 }))).toBe('The access token has expired');
    expect(await messageOf(await sign({ ...good, nbf: 9e9 }))).toContain('"nbf"');
    expect(await messageOf(await sign({ ...good, iss: 'them' }))).toContain('"iss"');
    expect(await messageOf(await sign({ ...good, aud: 'mail' }))).toContain('"aud"');
    expect(await messageOf(await sign({ ...good, sub: undefined }))).toContain('no "sub" claim');
    expect(await statusOf('/shop/a', await sign(good, Buffer.alloc(32)))).toBe(401);
    expect(await statusOf('/shop/a', `Bearer ${new UnsecuredJWT({ sub: 'ada', ...good }).encode()}`)).toBe(401);
    expect(await statusOf('/shop/a', await sign({ ...good, realm: null }))).toBe(403);
  });

  it('verifies with a public key, and does not take that key for a shared secret', async () => {
    await configure({ 'zuul.access-token.jwt.public-key': pem });
    expect(await statusOf('/shop/a', await sign({}, privateKey, 'ES256'))).toBe(200);
    expect(await statusOf('/shop/a', await sign({}, Buffer.from(pem)))).toBe(401);
  });

  it('tries each published key on a token that names none', async () => {
    const [other, stranger] = [1, 2].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
    const keys = [other.publicKey, publicKey].map((key) => key.export({ format: 'jwk' }));
    const issuer = await serve((_request, response) => response.end(JSON.stringify({ keys })));
    await configure({ 'zuul.access-token.jwt.jwk-set-uri': issuer.url });
    const statuses = [];
    for (const key of [privateKey, other.privateKey, stranger.privateKey])
      statuses.push(await statusOf('/shop/a', await sign({}, key, 'ES256')));
    await issuer.close();
    expect(statuses).toEqual([200, 200, 401]);
  });

  it('fetches published keys once, and answers 503 while it cannot', async () => {
    const statuses = [500, 200];
    const issuer = await serve((_request, response) =>
      response.writeHead(statuses.shift() ?? 500).end(JSON.stringify({ keys: [publicKey.export({ format: 'jwk' })] })),
    );
    await configure({ 'zuul.access-token.jwt.jwk-set-uri': issuer.url });
    const token = await sign({}, privateKey, 'ES256');
    const seen = [await statusOf('/shop/a', token), await statusOf('/shop/a', token), await statusOf('/shop/a', token)];
    await issuer.close();
    expect(seen).toEqual([503, 200, 200]);
    await eventually(() => expect(gateway.output()).toContain(`${issuer.url}: it answered 500`));
  });
});

describe('Basic auth', () => {
  it('asks for a name and a password, and names the user to the service', async () => {
    await configure(USERS);
    expect((await get('/shop/a')).headers['www-authenticate']).toBe('Basic realm="Tarmac gateway", charset="UTF-8"');
    for (const wrong of [basic('zoë:pä'), basic('constructor:'), basic(':'), 'Basic', 'Basic !']) {
      expect(await statusOf('/shop/a', wrong)).toBe(401);
    }
    const { headers } = (await get('/shop/a', ZOE)).json;
    expect([headers['x-user'], headers.authorization]).toEqual(['zo%C3%AB', undefined]);
  });

  it('guards a path in every spelling, and excepts only what is beyond doubt', async () => {
    await configure({
      ...USERS,
      'zuul.basic-auth.paths': '/shop/admin/**',
      'zuul.basic-auth.except-paths': '/shop/admin/*.css',
    });
    const spellings = [
      '/shop/admin',
      '/shop/admin/',
      '/shop//admin/x',
      '/shop/./admin',
      '/shop/%61dmin',
      '/shop/%2561dmin',
    ];
    spellings.push('/shop/admin;a=b/x', '/shop/admin%2Fx', '/shop/admin%5Cx', '/zuul/shop/admin', '/shop/ADMIN');
    spellings.push('/shop/admin/x%2Fa.css', '/shop/admin/x;.css', '/shop/admin/x%3B.css');
    for (const path of spellings) expect([path, await statusOf(path)]).toEqual([path, 401]);
    expect([await statusOf('/shop/administer'), await statusOf('/shop/admin/a.css')]).toEqual([200, 200]);
  });

  it('guards a service by whichever route it is reached, or one route', async () => {
    const statuses = () => Promise.all(['/shop/a', '/side/a', '/open/a'].map((path) => statusOf(path)));
    await configure({ ...USERS, 'zuul.basic-auth.services': 'SHOP' });
    expect(await statuses()).toEqual([401, 401, 200]);
    await configure({ ...USERS, 'zuul.basic-auth.routes': 'side' });
    expect(await statuses()).toEqual([200, 401, 200]);
  });
});

describe('both together', () => {
  it('takes either, and asks for the roles of each', async () => {
    await configure({
      ...KEYS,
      ...USERS,
      'zuul.basic-auth.paths': '/shop/**',
      'zuul.basic-auth.required-roles': 'reader,admin',
    });
    expect((await get('/shop/a')).headers['www-authenticate']).toMatch(/^Bearer, Basic /);
    expect([await statusOf('/shop/a', ZOE), await statusOf('/shop/a', 'Bearer k2')]).toEqual([200, 200]);
    expect(await statusOf('/shop/a', 'Bearer k+1/==')).toBe(403);
    expect(await statusOf('/open/a', ZOE)).toBe(401);
  });

  it.each([
    ['BasicAuthFilter', [401, 401, 200]],
    ['AccessTokenFilter', [401, 200, 401]],
  ])('leaves the other standing when %s is disabled', async (name, expected) => {
    await configure({ ...KEYS, ...USERS, [`zuul.${name}.pre.disable`]: true });
    expect(await Promise.all([undefined, ZOE, 'Bearer k2'].map((each) => statusOf('/shop/a', each)))).toEqual(expected);
  });

  it('needs no credentials for a preflight that the gateway answers, but for any other OPTIONS', async () => {
    const headers = { origin: 'https://app.example', 'access-control-request-method': 'PUT' };
    const preflight = async () => (await gateway.send('/shop/a', { method: 'OPTIONS', headers })).status;
    await configure({ ...KEYS, ...USERS, 'zuul.cors.allowed-origins': 'https://app.example' });
    expect(await preflight()).toBe(204);
    await configure({ ...KEYS, ...USERS });
    expect(await preflight()).toBe(401);
  });
});

it.each([
  [{ 'zuul.access-token.paths': '/shop/**' }, 'need keys'],
  [{ 'zuul.access-token.keys': '' }, 'need keys'],
  [{ 'zuul.access-token.jwt.secret': 'short' }, 'at least 32 bytes'],
  [{ 'zuul.access-token.jwt.issuer': 'us' }, 'exactly one of'],
  [{ 'zuul.access-token.jwt.public-key': 'junk' }, 'PEM'],
  [{ 'zuul.basic-auth.enabled': true }, 'at least one user'],
  [{ 'zuul.basic-auth.users.ada.password': '{bcrypt}abc' }, 'not a hash'],
  [{ ...USERS, 'zuul.basic-auth.paths': 'admin/**' }, 'starts with'],
])('refuses %o, and keeps the guard it had', async (properties, message) => {
  await configure(USERS);
  await expect(configure(properties)).rejects.toThrow(message);
  expect(await statusOf('/shop/a')).toBe(401);
});
