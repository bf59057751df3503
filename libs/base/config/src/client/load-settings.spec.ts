import { afterEach, describe, expect, it, vi } from 'vitest';
import { ManualClock, silentLogger } from '#libs/core';
import { eventually, freePort, serve, tempFolder } from '#libs/testing';
import { checkConfigFolder, loadSettings, TextCipher } from '../index.js';

const cleanups: (() => unknown)[] = [];
afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));

function folderWith(files) {
  const folder = tempFolder(files);
  cleanups.push(folder.remove);
  return folder;
}

/** `answer` gives the one source to serve, or a status and a body. */
async function configServer(answer, port?) {
  const requests: any[] = [];
  const server = await serve((request, response) => {
    requests.push(request);
    const result = answer(request.url);
    const [status, body] = Array.isArray(result)
      ? result
      : [200, { propertySources: [{ name: 'remote.yml', source: result }] }];
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  }, port);
  cleanups.push(server.close);
  return { ...server, requests, paths: () => requests.map(({ url }) => url) };
}

function load(args, more = {}) {
  const argv = Object.entries(args).map(([key, value]) => `--${key.replace(/^\./, 'spring.cloud.config.')}=${value}`);
  return loadSettings({ name: 'fares', argv, env: {}, log: silentLogger, ...more });
}

/** Runs the clock on until `promise` settles. */
async function hurried(clock, promise) {
  let settled = false;
  promise.catch(() => {}).then(() => (settled = true));
  while (!settled) await clock.advanceAsyncMs(clock.pendingTimers * 1000);
  return promise;
}

describe('precedence', () => {
  const LAYERS = ['args', 'json', 'env', 'remote', 'file', 'defaults'];
  const contests = (layer) =>
    Object.fromEntries(
      LAYERS.flatMap((other) => [
        [`${layer}.${other}`, layer],
        [`${other}.${layer}`, layer],
      ]),
    );

  it.each([
    [{}, false, 'remote args json env file defaults'],
    [{ 'override-system-properties': false }, false, 'args json env remote file defaults'],
    [{ 'override-none': true }, false, 'args json env file remote defaults'],
    [{ 'allow-override': false, 'override-none': true }, false, 'remote args json env file defaults'],
    [{}, true, 'args json env remote file defaults'],
  ])('with the flags %j (imported: %s) is %s', async (flags, imported, order) => {
    const sent = Object.fromEntries(Object.entries(flags).map(([key, value]) => [`spring.cloud.config.${key}`, value]));
    const { url } = await configServer(() => ({ ...contests('remote'), ...sent }));
    const file = folderWith({}).write('local.yml', JSON.stringify(contests('file')));
    const variables = Object.keys(contests('env')).map((key) => [key.replace('.', '_').toUpperCase(), 'env']);
    const env = { ...Object.fromEntries(variables), SPRING_APPLICATION_JSON: JSON.stringify(contests('json')) };
    const server = imported ? { 'spring.config.import': `configserver:${url}` } : { '.uri': url };
    const settings = await load(
      { ...server, 'spring.config.location': file, ...contests('args') },
      { env, defaults: contests('defaults') },
    );
    expect(LAYERS.toSorted((a, b) => (settings.get(`${a}.${b}`) === a ? -1 : 1)).join(' ')).toBe(order);
  });
});

describe('local files', () => {
  it('reads a folder by name and profile, follows groups, and reads again on refresh', async () => {
    const folder = folderWith({
      'application.yml': 'spring.profiles: {active: all, group.all: [eu]}\na: shared\nb: shared\nc: shared',
      'fares.properties': 'b=own\nc=own',
      'application-eu.yml': 'c: eu',
    });
    const settings = await load({ '.enabled': false, 'spring.config.location': folder.path });
    expect([settings.profiles, ...['a', 'b', 'c'].map((key) => settings.get(key))]).toEqual([
      ['all', 'eu'],
      'shared',
      'own',
      'eu',
    ]);
    folder.write('fares.properties', 'b=changed');
    expect(await settings.refresh()).toEqual(['b']);
  });

  it('refuses a missing file unless it is optional', async () => {
    await expect(load({ '.enabled': false, 'spring.config.location': 'nowhere.yml' })).rejects.toThrow(
      'nowhere.yml, which does not exist',
    );
    await load({ '.enabled': false, 'spring.config.location': 'optional:file:nowhere.yml' });
  });

  it('decrypts values with its own key, and says so when it cannot', async () => {
    const args = { '.enabled': false, pin: `{cipher}${new TextCipher('k', 'deadbeef').encrypt('1234')}` };
    expect((await load(args, { env: { ENCRYPT_KEY: 'k' } })).get('pin')).toBe('1234');
    await expect(load(args)).rejects.toThrow('pin is encrypted, but encrypt.key is not set');
    expect((await load({ ...args, 'encrypt.key': 'x', 'encrypt.fail-on-error': false })).get('pin')).toBe('');
  });

  it('keeps quotes in a properties file, as Java does, and warns of them once', async () => {
    const [file, log] = [
      folderWith({}).write('a.properties', '# Mine\nmotto="hi"'),
      { ...silentLogger, warn: vi.fn() },
    ];
    const settings = await load({ '.enabled': false, 'spring.config.location': file }, { log });
    settings.reportUnknownKeys();
    await settings.set('other', '1');
    expect(settings.get('motto')).toBe('"hi"');
    expect(log.warn.mock.calls).toEqual([
      [expect.stringContaining('a.properties, line 2: the quotes around the value of motto')],
    ]);
  });

  it('lists the broken files of a folder', async () => {
    const { path } = folderWith({
      'good.yml': 'a: 1',
      'bad.yml': 'a: 1\na: 2',
      'big.properties': 'x'.repeat(2 ** 20 + 1),
      'notes.txt': ':',
    });
    expect(await checkConfigFolder(path)).toEqual([
      expect.stringMatching(/bad\.yml, line 2: the key a appears twice$/),
      expect.stringMatching(/big\.properties is larger than the limit of 1 MB$/),
    ]);
  });
});

describe('the request', () => {
  it('carries name, profiles, label, credentials and headers', async () => {
    const server = await configServer(() => ({}));
    await load({
      '.uri': server.url,
      'spring.profiles.active': 'a,b',
      '.label': 'feature/x',
      '.password': 'p@ss',
      '.token': 't',
      '.headers.X-Team': 'blue',
    });
    expect(server.paths()).toEqual(['/fares/a,b/feature(_)x']);
    expect(server.requests[0].headers).toMatchObject({
      authorization: `Basic ${btoa('user:p@ss')}`,
      'x-config-token': 't',
      'x-team': 'blue',
    });
  });

  it('is made again for a profile that the server switches on', async () => {
    const server = await configServer((path) => ({ 'spring.profiles.active': 'eu', from: path }));
    expect((await load({ '.uri': server.url })).get('from')).toBe('/fares/eu');
  });

  it('keeps lines, the version, and numbers that JSON.parse would change', async () => {
    const body =
      '{"version":"c0ffee","propertySources":[{"name":"a.yml","source":{"v":{"value":1.0,"origin":"3:4"},"n":{"value":9007199254740993,"origin":"4:4"}}}]}';
    const settings = await load({ '.uri': (await configServer(() => [200, body])).url });
    expect(['v', 'n', 'config.client.version'].map((key) => settings.get(key))).toEqual([
      '1.0',
      '9007199254740993',
      'c0ffee',
    ]);
    expect(settings.sources[1].properties.get('v').origin).toBe('3:4');
  });

  it('goes on to the next server and the next label', async () => {
    const failing = await configServer(() => [503, {}]);
    const working = await configServer((path) => (path.endsWith('/v1') ? { a: 1 } : [404, {}]));
    const settings = await load({
      '.uri': `http://127.0.0.1:${await freePort()},${failing.url},${working.url}`,
      '.label': 'v2,v1',
    });
    expect(settings.get('a')).toBe('1');
  });

  it('goes to the servers that the registry lists', async () => {
    const server = await configServer(() => ({ a: 1 }));
    const instance = (status, port) => ({
      hostName: '127.0.0.1',
      status,
      port: { $: port, '@enabled': 'true' },
      metadata: { configPath: '/config', password: 'p' },
    });
    const application = { instance: [instance('DOWN', await freePort()), instance('UP', server.port)] };
    const registry = await configServer((path) =>
      path === '/eureka/apps/CONFIG-SERVER' ? [200, { application }] : [404, {}],
    );
    await load({ '.discovery.enabled': true, 'eureka.client.serviceUrl.defaultZone': `${registry.url}/eureka/` });
    expect(server.paths()).toEqual(['/config/fares/default']);
    expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('user:p')}`);
  });
});

describe('a server that fails', () => {
  it('is waited for, in so many words', async () => {
    const [port, clock, log] = [await freePort(), new ManualClock(), { ...silentLogger, info: vi.fn() }];
    const loading = load({ '.uri': `http://u:secret@127.0.0.1:${port}` }, { clock, log });
    await eventually(() => expect(log.info).toHaveBeenCalled());
    expect(log.info.mock.calls[0][0]).toContain(
      `Waiting for the config server. The config server at http://u:******@127.0.0.1:${port}`,
    );
    await configServer(() => ({ a: 1 }), port);
    expect((await hurried(clock, loading)).get('a')).toBe('1');
  });

  it('is asked ever less often while it answers with an error', async () => {
    const clock = new ManualClock();
    const after = vi.spyOn(clock, 'after');
    const server = await configServer(() => (server.requests.length <= 6 ? [500, {}] : { a: 1 }));
    await hurried(clock, load({ '.uri': server.url }, { clock }));
    expect(after.mock.calls.map(([pauseMs]) => pauseMs)).toEqual([400, 800, 1600, 3200, 5000, 5000]);
  });

  it('is given up on under fail-fast, after the set number of tries', async () => {
    const [server, clock] = [await configServer(() => [503, {}]), new ManualClock()];
    const loading = load({ '.uri': server.url, '.fail-fast': true, '.retry.max-attempts': 3 }, { clock });
    await expect(hurried(clock, loading)).rejects.toThrow('answered 503. Gave up after 3 tries');
    expect(server.requests).toHaveLength(3);
  });

  it.each([
    (url) => ({ '.uri': url, '.fail-fast': false }),
    (url) => ({ 'spring.config.import': `optional:configserver:${url}` }),
  ])('is done without when it is optional, and used once it works (%#)', async (argsFor) => {
    let answer: any = [503, {}];
    const settings = await load(argsFor((await configServer(() => answer)).url));
    expect((await settings.health()).status).toBe('UNKNOWN');
    answer = { a: 1 };
    expect(await settings.refresh()).toEqual(['a']);
    expect((await settings.health()).status).toBe('UP');
  });

  it.each([
    [500, { code: 'BROKEN_CONFIG_FILE', message: 'fares.yml, line 3: oops' }, 'fares.yml, line 3: oops'],
    [500, { code: 'INVALID_SETTING', message: 'too many profiles' }, 'too many profiles'],
    [401, {}, 'check spring.cloud.config.username'],
    [200, '<html>', 'not as a config server does'],
  ])('ends the start when waiting cannot help: %s %j', async (status, body, message) => {
    await expect(load({ '.uri': (await configServer(() => [status, body])).url })).rejects.toThrow(message);
  });
});

describe('what the sandbox offers', () => {
  const OFFERS = {
    '.enabled': false,
    'tarmac.offered.spring.datasource.url': 'postgres://sandbox/tarmac',
    'tarmac.offered.spring.datasource.password': 'tarmac',
  };
  const datasourceOf = (settings) => Object.fromEntries(settings.entries('spring.datasource'));

  it('holds when nothing else is set, and is not named in an app that does not read it', async () => {
    const log = { ...silentLogger, warn: vi.fn(), info: vi.fn() };
    const settings = await load({ ...OFFERS, 'tarmac.offered.spring.data.mongodb.uri': 'mongodb://sandbox' }, { log });
    settings.reportUnknownKeys();
    expect([...log.warn.mock.calls, ...log.info.mock.calls]).toEqual([]);
    expect(datasourceOf(settings)).toEqual({ url: 'postgres://sandbox/tarmac', password: 'tarmac' });
    expect(settings.isOffered('spring.datasource.url')).toBe(true);
  });

  it.each([
    ['a default', { defaults: { 'spring.datasource.url': 'postgres://mine/db' } }],
    ['a variable', { env: { SPRING_DATASOURCE_URL: 'postgres://mine/db' } }],
  ])('gives way to %s, and takes its password along', async (_, more) => {
    const settings = await load(OFFERS, more);
    expect(datasourceOf(settings)).toEqual({ url: 'postgres://mine/db' });
    expect(settings.isOffered('spring.datasource.url')).toBe(false);
  });
});
