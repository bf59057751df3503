import { gzipSync } from 'node:zlib';
import { type AppProcess, EurekaApi, eurekaInstance, eventually, startApp } from '#libs/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { followingClient } from '../test/clients.js';

let registry: AppProcess;
let api: EurekaApi;

beforeAll(async () => {
  registry = await startApp('registry', { 'eureka.server.enable-self-preservation': false });
  api = new EurekaApi(registry.url);
});
afterAll(() => registry.stop());

const json = async (path: string): Promise<any> => (await api.call('GET', path)).json();

describe('the protocol', () => {
  it.each(['', 'v2/'])('takes an instance through its life under /eureka/%s', async (prefix) => {
    const lease = `${prefix}apps/life/h:life:1`;
    expect(await api.status('PUT', lease)).toBe(404);
    expect(await api.status('POST', `${prefix}apps/life`, { instance: eurekaInstance('life', 'h:life:1') })).toBe(204);
    expect(await api.status('PUT', `${lease}?status=UP&lastDirtyTimestamp=1000`)).toBe(200);
    expect(await api.status('PUT', `${lease}/metadata?team=R%26D`)).toBe(200);
    expect(await api.status('PUT', `${lease}/status?value=OUT_OF_SERVICE`)).toBe(200);
    const expected = { app: 'LIFE', status: 'OUT_OF_SERVICE', metadata: { zone: 'a', team: 'R&D' } };
    expect((await json(`${prefix}instances/h:life:1`)).instance).toMatchObject(expected);
    expect((await json(`${prefix}vips/life`)).applications).toMatchObject({
      apps__hashcode: 'OUT_OF_SERVICE_1_',
      application: [{ name: 'LIFE', instance: [expected] }],
    });
    expect(await api.status('DELETE', lease)).toBe(200);
    expect(await api.status('GET', `${prefix}apps/LIFE`)).toBe(404);
    expect((await json(`${prefix}apps/delta`)).applications.application).toContainEqual({
      name: 'LIFE',
      instance: [expect.objectContaining({ actionType: 'DELETED' })],
    });
  });

  it('answers in XML unless asked for JSON, zipped, and never from a stale cache', async () => {
    await api.status('GET', 'apps/', undefined, { accept: '*/*' });
    await api.register('FRESH', 'f1');
    const response = await api.call('GET', 'apps/', undefined, { accept: '*/*' });
    expect(response.headers.get('content-encoding')).toBe('gzip');
    expect(await response.text()).toMatch(/^<applications>.*<instanceId>f1<.*<port enabled="true">7100<\/port>/);
  });

  it('evicts an instance that sends no heartbeat', async () => {
    await api.register('SILENT', 's1', { leaseInfo: { durationInSecs: 1 } });
    await eventually(async () => expect(await api.statuses('SILENT')).toEqual({}));
  });

  it('finds an id with any characters in it', async () => {
    const id = `a/b c?ü%#${'x'.repeat(3000)}`;
    await api.register('ODD', id);
    expect(await api.status('PUT', `apps/ODD/${encodeURIComponent(id)}`)).toBe(200);
    expect(await api.status('DELETE', `apps/ODD/${encodeURIComponent(id)}`)).toBe(200);
  });

  it('passes over empty segments, and over the label of a body that it does not need', async () => {
    await api.register('LOOSE', 'l1');
    expect(await api.status('PUT', '/apps//LOOSE/l1/')).toBe(200);
    expect(await api.status('PUT', 'v2//apps/LOOSE/l1/status/?value=UP', '{', { 'content-type': 'odd' })).toBe(200);
  });

  it("checks a browser's heartbeat, and tells a peer whose record is older", async () => {
    await api.register('BEAT', 'b1');
    const beat = (headers: Record<string, string>) =>
      api.call('PUT', 'apps/BEAT/b1?lastDirtyTimestamp=5', undefined, headers);
    expect((await beat({})).status).toBe(200);
    expect((await beat({ origin: 'http://elsewhere.example' })).status).toBe(403);
    const toPeer = await beat({ 'x-netflix-discovery-replication': 'true' });
    expect([toPeer.status, await toPeer.json()]).toMatchObject([409, { instance: { lastDirtyTimestamp: '1000' } }]);
  });

  it.each([
    ['PATCH', 'apps/A/a', 405, 'PUT, DELETE, GET', ''],
    ['DELETE', 'v2/apps/A', 405, 'POST, GET', ''],
    ['GET', 'apps/NOBODY', 404, null, ''],
    ['GET', 'nothing', 404, null, 'Eureka has no such operation'],
    ['GET', 'apps/%zz', 400, null, 'The path has a broken percent escape'],
  ])('answers %s %s with %i', async (method, path, status, allow, reason) => {
    const response = await api.call(method, path);
    expect([response.status, response.headers.get('allow'), await response.text()]).toEqual([status, allow, reason]);
  });

  const text = JSON.stringify({ instance: eurekaInstance('SAVED', 'Zürich') }, null, 2);
  it.each([
    ['a BOM and CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`), {}],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le'), {}],
    ['Latin-1', Buffer.from(text, 'latin1'), {}],
    ['gzip', gzipSync(text), { 'content-encoding': 'gzip' }],
  ])('reads a body in %s', async (_, body, headers) => {
    expect(await api.status('POST', 'apps/SAVED', body, headers)).toBe(204);
    expect(await api.status('DELETE', 'apps/SAVED/Zürich')).toBe(200);
  });

  const bad = (fields: object) => ({ instance: eurekaInstance('BAD', 'b', fields) });
  const XML = { 'content-type': 'application/xml' };
  it.each([
    [400, 'Missing ip address', bad({ ipAddr: ' ' }), {}],
    [400, 'instance.port.$ is 70000, but must be a port', bad({ port: { $: 70_000 } }), {}],
    [400, 'instance.metadata.a is {}, but must be text', bad({ metadata: { a: {} } }), {}],
    [400, 'instance is missing', [], {}],
    [400, 'not valid JSON', '{', {}],
    [413, 'limit of 100 levels', `{"instance":{"app":${'['.repeat(20_000)}${']'.repeat(20_000)}}}`, {}],
    [400, 'must not have a DOCTYPE', '<!DOCTYPE a [<!ENTITY b "c">]><instance/>', XML],
    [400, 'not valid XML', `${'<a>'.repeat(5000)}${'</a>'.repeat(5000)}`, XML],
    [413, 'limit of 65536 bytes', bad({ metadata: { a: 'x'.repeat(70_000) } }), {}],
    [413, 'limit of 65536 bytes', gzipSync(Buffer.alloc(10_000_000)), { 'content-encoding': 'gzip' }],
    [415, 'Content-Type', bad({}), { 'content-type': 'text/plain' }],
    [403, 'another site', bad({}), { origin: 'http://elsewhere.example' }],
  ])('refuses with %i: %s', async (status, reason, body, headers) => {
    const response = await api.call('POST', 'apps/BAD', body, headers);
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(reason)]);
    expect(await api.statuses('BAD')).toEqual({});
  });

  it('holds a watch until something changes, and disowns a cursor that is not its own', async () => {
    const cursor = (await api.call('GET', 'apps')).headers.get('x-tarmac-cursor');
    expect((await json(`watch?since=${cursor}&wait=0`)).applications.application).toEqual([]);
    const watch = json(`watch?since=${cursor}&wait=60`);
    await api.register('WATCHED', 'w1');
    expect((await watch).applications.application).toMatchObject([{ name: 'WATCHED' }]);
    expect(await api.status('GET', 'watch?since=other:0')).toBe(410);
  });
});

describe("Tarmac's client", () => {
  it('is told of a start and of a clean stop without polling', async () => {
    const caller = followingClient('caller', [registry.url]);
    await eventually(async () => expect((await caller.client.health()).details).toMatchObject({ updates: 'watching' }));
    const callee = followingClient('callee', [registry.url]);
    callee.register(7001);
    await eventually(() => expect(caller.portsOf('callee')).toEqual([7001]));
    await callee.client.stop();
    await eventually(() => expect(caller.portsOf('callee')).toEqual([]));
  });

  it('reports its health, and the metadata that a refresh changes', async () => {
    let status: 'UP' | 'DOWN' = 'DOWN';
    const { client, register, settings } = followingClient('patient', [registry.url], {
      'eureka.client.healthcheck.enabled': true,
      'eureka.client.instance-info-replication-interval-seconds': 1,
    });
    register(7002, async () => ({ status }));
    await eventually(async () => expect(await api.statuses('PATIENT')).toEqual({ '127.0.0.1:patient:7002': 'DOWN' }));
    expect(client.instances('patient')).toEqual([]);
    status = 'UP';
    await settings.set('eureka.instance.metadata-map.version', '2');
    await eventually(() => expect(client.instances('patient')).toMatchObject([{ metadata: { version: '2' } }]));
  });
});
