import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import configClient from 'cloud-config-client';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loadSettings } from '#libs/config';
import { silentLogger } from '#libs/core';
import { type AppProcess, gitRepository, ROOT, startApp, startJava, tempFolder } from '#libs/testing';

const SERVER = 'spring.cloud.config.server';
// Spring serves no plain file from a folder with a space in its path, which a checkout may have.
const copy = tempFolder();
const FILES = copy.path;
cpSync(join(ROOT, 'interop/config/test/files'), FILES, { recursive: true });
afterAll(copy.remove);
const V2 = { accept: 'application/vnd.spring-cloud.config-server.v2+json' };
const BYTES = { accept: 'application/octet-stream' };

/** Starts Spring's server and Tarmac's with the very same arguments. */
function bothServers(settings: () => Record<string, string>) {
  const servers = {} as { spring: AppProcess; tarmac: AppProcess };
  beforeAll(async () => {
    const shared = settings();
    servers.tarmac = await startApp('config-server', shared);
    servers.spring = await startJava('config-server', shared);
  });
  afterAll(() => Promise.all([servers.spring?.stop(), servers.tarmac?.stop()]));
  return servers;
}

/** Spring names a document of a multi-document file at length. Both names come down to file and document here. */
function comparable(environment) {
  const shortName = (name) => name.replace(/^(?:.*\/)?([^/\]]+?\.\w+).*?( \(document #\d+\))?$/, '$1$2');
  return {
    ...environment,
    propertySources: environment.propertySources.map(({ name, source }) => ({ name: shortName(name), source })),
  };
}

async function answerOf({ url }: AppProcess, path: string, init: RequestInit = {}) {
  const reply = await fetch(url + path, init);
  if (!reply.ok) return { status: reply.status };
  const type = reply.headers.get('content-type').split(';')[0];
  const text = await reply.text();
  if (/^(\/[^/]+)?\/[^/]+\.ya?ml$/.test(path)) return { status: reply.status, type, body: parse(text) };
  if (path.endsWith('.properties')) return { status: reply.status, type, body: text.split('\n').sort() };
  const body = type.endsWith('json') ? JSON.parse(text) : text;
  return { status: reply.status, type, body: body.propertySources ? comparable(body) : body };
}

function itAnswersAlike(servers, requests: (string | [string, Record<string, string>])[]) {
  it.each(requests.map((request) => (Array.isArray(request) ? request : [request, {}])))(
    'answers %s %j alike',
    async (path: string, headers: any) => {
      expect(await answerOf(servers.tarmac, path, { headers })).toEqual(
        await answerOf(servers.spring, path, { headers }),
      );
    },
  );
}

describe('on a folder', () => {
  const servers = bothServers(() => ({
    'spring.profiles.active': 'native',
    [`${SERVER}.native.search-locations`]: `${pathToFileURL(FILES)}/,${pathToFileURL(FILES)}/teams/{application}/`,
    [`${SERVER}.overrides.forced`]: '\\${shared}',
    'encrypt.key': 'wing-key',
  }));
  const post = async (server, path, body, type = 'text/plain') =>
    (await fetch(server.url + path, { method: 'POST', body, headers: { 'content-type': type } })).text();

  itAnswersAlike(servers, [
    '/fares/default',
    '/fares/dev',
    '/fares/dev,prod',
    '/fares/prod,dev',
    '/fares/cloud',
    '/fares/cloud,dev',
    '/fares/dev/v2',
    '/fares/dev/unknown',
    '/fares/dev/v2(_)deep',
    '/fares/dev/master,v2',
    '/fares,types/dev',
    '/types,fares/dev',
    '/application/dev',
    '/nobody/default',
    '/types/default',
    '/legacy/default',
    '/seats/dev',
    '/fares,seats/dev',
    '/including/default',
    '/activating/default',
    '/grouping/all',
    '/clash/default',
    '/fares/my-profile',
    '/fares-dev.properties',
    '/fares-dev.yml',
    '/fares-dev.yaml',
    '/fares-dev.json',
    '/fares-dev,prod.json',
    '/v2/fares-default.properties',
    '/v2/fares-default.yml',
    '/my-app-dev.json',
    '/fares-dev.json?resolvePlaceholders=false',
    '/types-default.properties',
    '/seats-default.json',
    '/fares/default/master/text/nginx.conf',
    '/fares/dev/master/text/nginx.conf',
    '/fares/prod,dev/master/text/nginx.conf',
    '/fares/default/master/text/nginx.conf?resolvePlaceholders=false',
    '/fares/dev/banner.txt?useDefaultLabel',
    '/fares/default/master/fares.yml',
    '/fares/prod/v2/fares.yml',
    '/seats/prod/master/application.yml',
    '/fares/dev/master/missing.txt',
    ['/fares/dev/master/banner.txt', BYTES],
    ['/fares/default/master/text/nginx.conf', { 'accept-charset': 'ISO-8859-1' }],
    '/encrypt/status',
    '/key',
    '/',
    '/fares',
    '/fares.yml',
    '/broken/default',
    '/broken-default.yml',
    '/fares/dev/..(_)x',
    '/..(_)fares/dev',
  ]);

  it.each(['/types/default', '/fares/dev'])(
    'gives the same values at %s in the v2 form, and the same places but for a few',
    async (path) => {
      // Spring gives no place for a decrypted value, the next line for an empty one, and other columns for the rest.
      const PLACED_DIFFERENTLY = ['forced', 'secret', 'bare', 'empty', 'list[1]', 'tagged'];
      const valuesOf = async (server) => {
        const { type, body } = await answerOf(server, path, { headers: V2 });
        const entries = body.propertySources.map(({ source }) =>
          Object.entries<any>(source).map(([key, sent]) => [
            key,
            PLACED_DIFFERENTLY.includes(key) ? (sent.value ?? sent) : sent,
          ]),
        );
        return [type, ...entries.map(Object.fromEntries)];
      };
      expect(await valuesOf(servers.tarmac)).toEqual(await valuesOf(servers.spring));
    },
  );

  it('writes numbers with the same digits', async () => {
    const numbersOf = async ({ url }) =>
      (await (await fetch(`${url}/types/default`)).text()).match(/"numbers\[\d+\]":[^,]+/g);
    expect(await numbersOf(servers.tarmac)).toEqual(await numbersOf(servers.spring));
  });

  it.each([
    ['text/plain', 'Zürich ✈ a+b=', 'Zürich ✈ a+b='],
    ['application/x-www-form-urlencoded', 'a+b%26c=', 'a b&c'],
    ['application/x-www-form-urlencoded', 'secret', 'secret'],
  ])("decrypts the other's {cipher} values, both ways (%s: %s)", async (type, sent, meant) => {
    const { spring, tarmac } = servers;
    expect(await post(tarmac, '/decrypt', await post(spring, '/encrypt', sent, type))).toBe(meant);
    expect(await post(spring, '/decrypt', await post(tarmac, '/encrypt', sent, type))).toBe(meant);
  });

  it("gives Tarmac's client the same settings from both", async () => {
    const settingsFrom = async ({ url }) => {
      const argv = [
        `--spring.cloud.config.uri=${url}`,
        '--spring.profiles.active=dev',
        '--spring.cloud.config.name=fares,types',
      ];
      return (await loadSettings({ name: 'fares', argv, env: {}, log: silentLogger }))
        .entries('')
        .filter(([key]) => !key.endsWith('uri'));
    };
    const fromSpring = await settingsFrom(servers.spring);
    expect(Object.fromEntries(fromSpring)).toMatchObject({
      secret: 'gate 42',
      greeting: 'Hello from fares',
      'numbers[8]': '1.0',
    });
    expect(Object.fromEntries(await settingsFrom(servers.tarmac))).toEqual(Object.fromEntries(fromSpring));
  });

  it("starts a Tarmac app with settings from Spring's server", async () => {
    const app = await startApp('trace-store', {
      'spring.cloud.config.enabled': true,
      'spring.config.import': `configserver:${servers.spring.url}`,
      'spring.cloud.config.name': 'seats',
    });
    const info = await (await fetch(`${app.url}/actuator/info`)).json();
    await app.stop();
    expect(info).toMatchObject({ cabin: 'economy' });
  });

  it('gives the npm package cloud-config-client the same settings from both', async () => {
    const settingsFrom = async ({ url }) =>
      (await configClient.load({ endpoint: url, name: 'fares', profiles: ['dev'] })).toObject();
    expect(await settingsFrom(servers.tarmac)).toEqual({ ...(await settingsFrom(servers.spring)), secret: 'gate 42' });
  });

  /** Each of these is listed under "Departures" in docs/config.md. */
  it.each([
    ['/old-style/dev', 500, 200],
    ['/types-default.json', 400, 200],
    ['/fares/a%20b', 500, 400],
    ['/fares/dev/master/.hidden', 200, 400],
  ])('departs on purpose at %s: %i from Spring, %i from Tarmac', async (path, spring, tarmac) => {
    expect([(await answerOf(servers.spring, path)).status, (await answerOf(servers.tarmac, path)).status]).toEqual([
      spring,
      tarmac,
    ]);
  });

  it('departs on purpose in reading properties as UTF-8, and in keeping both of two keys that clash', async () => {
    const both = async (path) => [
      (await answerOf(servers.spring, path)).body,
      (await answerOf(servers.tarmac, path)).body,
    ];
    expect((await both('/accents-default.json')).map(({ city }) => city)).toEqual(['ZÃ¼rich', 'Zürich']);
    expect((await both('/clash-default.json')).map((values) => values['c.d'])).toEqual([undefined, 1]);
  });
});

describe('on a git repository', () => {
  const repository = gitRepository();
  afterAll(repository.remove);
  const servers = bothServers(() => {
    repository.commit({ 'application.yml': 'from: application', 'fares.yml': 'from: v1', 'motd.txt': 'from ${from}' });
    repository.git('tag', '--annotate', '--message', 'One', 'v1');
    repository.commit({
      'fares.yml': 'from: main',
      'fares/application-dev.yml': 'from: own folder',
      'team-a/fares.yml': 'from: team a',
      'team-b/fares.yml': 'from: team b',
    });
    repository.git('checkout', '-b', 'feature/x');
    repository.commit({ 'fares.yml': 'from: feature' });
    repository.git('checkout', 'main');
    // Spring checks labels out inside a file: repository, and clones one that is named by its path.
    return {
      [`${SERVER}.git.uri`]: repository.path,
      [`${SERVER}.git.search-paths`]: '{application},team-*',
      'encrypt.key': 'k',
    };
  });

  itAnswersAlike(servers, [
    '/fares/default',
    '/fares/dev',
    '/fares/dev/v1',
    '/fares/dev/feature(_)x',
    '/fares/dev/main',
    '/fares/dev/unknown',
    '/nobody/dev',
    '/v1/fares-dev.properties',
    '/fares-dev.yml',
    '/fares/dev/v1/motd.txt',
    '/fares/dev/motd.txt?useDefaultLabel',
    '/fares/dev/unknown/motd.txt',
    '/fares/prod/main/fares.yml',
  ]);

  it('answers alike for a commit id, and after a new commit', async () => {
    const old = repository.git('rev-parse', 'v1^{commit}');
    const version = repository.commit({ 'application.yml': 'from: a new commit' });
    for (const [path, expected] of [
      [`/fares/dev/${old}`, old],
      ['/fares/dev', version],
    ]) {
      const answer = await answerOf(servers.tarmac, path);
      expect(answer.body.version).toBe(expected);
      expect(answer).toEqual(await answerOf(servers.spring, path));
    }
  });
});

describe('several repositories', () => {
  const [main, team, prod] = ['main', 'team', 'prod'].map((name) => {
    const repository = gitRepository();
    repository.commit({ 'application.yml': `from: ${name}`, 'inner/application.yml': `inner: ${name}` });
    afterAll(repository.remove);
    return repository;
  });
  const byName = tempFolder();
  afterAll(byName.remove);
  team.git('clone', '--quiet', '.', join(byName.path, 'own-seats'));
  const uriOf = ({ path }) => pathToFileURL(path).href;

  describe('chosen by pattern', () => {
    const servers = bothServers(() => ({
      [`${SERVER}.git.uri`]: uriOf(main),
      [`${SERVER}.git.repos.short`]: uriOf(team),
      [`${SERVER}.git.repos.prod.pattern`]: '*/prod',
      [`${SERVER}.git.repos.prod.uri`]: uriOf(prod),
      [`${SERVER}.git.repos.team.pattern`]: 'team-*,bags/dev*',
      [`${SERVER}.git.repos.team.uri`]: uriOf(team),
      [`${SERVER}.git.repos.team.search-paths`]: 'inner',
      [`${SERVER}.git.repos.own.pattern`]: 'own-*',
      [`${SERVER}.git.repos.own.uri`]: `${uriOf(byName)}/{application}`,
    }));
    itAnswersAlike(servers, [
      '/fares/default',
      '/short/default',
      '/shorter/default',
      '/team-a/default',
      '/fares/prod',
      '/fares/dev,prod',
      '/fares/prod,dev',
      '/bags/development',
      '/bags/default',
      '/own-seats/default',
    ]);
  });

  describe('in a composite', () => {
    const folder = tempFolder({
      'fares.yml': 'from: folder',
      'application-dev.yml': 'dev: folder',
      'whole.yml': 'a: 1',
    });
    afterAll(folder.remove);
    const servers = bothServers(() => ({
      'spring.profiles.active': 'composite',
      [`${SERVER}.composite[0].type`]: 'git',
      [`${SERVER}.composite[0].uri`]: uriOf(main),
      [`${SERVER}.composite[1].type`]: 'native',
      [`${SERVER}.composite[1].search-locations`]: `${uriOf(folder)}/`,
    }));
    itAnswersAlike(servers, ['/fares/default', '/fares/dev', '/fares-dev.yml', '/fares/default/main/whole.yml']);
  });
});
