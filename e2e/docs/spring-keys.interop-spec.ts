// The rule for keys, held against every key that the Spring jars describe in their configuration metadata.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { expect, it, onTestFinished } from 'vitest';
import { Settings } from '#libs/config';
import { eventually, ROOT, startApp, tempFolder } from '#libs/testing';
import { keyOf, rowsOf } from './settings/page.js';
import { allSections } from './settings/sections.js';

const METADATA = 'META-INF/spring-configuration-metadata.json';

function keysIn(program: string): string[] {
  const app = readFileSync(join(ROOT, 'interop/spring', program, 'target', `${program}.jar`));
  return Object.values(unzipSync(app, { filter: ({ name }) => name.endsWith('.jar') }))
    .flatMap((jar) => Object.values(unzipSync(jar, { filter: ({ name }) => name === METADATA })))
    .flatMap((json) => JSON.parse(strFromU8(json)).properties ?? [])
    .map(({ name, type = '' }) => (/^java.util.(Map|Properties)/.test(type) ? `${name}.some` : name.trim()));
}

const KEYS = [...new Set(['eureka-server', 'config-server', 'booking-service', 'zuul'].flatMap(keysIn))];

/** Spring has two spellings of some keys, which are one key here. */
const plain = (key) => key.toLowerCase().replaceAll('-', '');

const sections = await allSections();
const aliased = sections.flatMap(({ alsoUnder, schema }) =>
  alsoUnder.map((prefix) => ({ prefix, schema, alsoUnder: [] })),
);
const REFERENCE = [...sections, ...aliased]
  .flatMap((section) => rowsOf([section]))
  .map(({ steps }) => {
    const key = plain(keyOf(steps)).replaceAll('[n]', '').replaceAll('.', '\\.');
    return new RegExp(`^${key.replace(/<\w+>|\*/g, '.+')}$`);
  });
const isDocumented = (key) => REFERENCE.some((row) => row.test(plain(key)));
/** The reference shows these for one endpoint, and they hold for each that an app has. */
const isAccess = (key: string) => /^management\.endpoint\..*\.(access|enabled)$/.test(key);
/** A list of groups, or a map of them, which cannot be given a text. */
const isGroup = (key: string) => /^(spring\.cloud\.config\.server\.git\.repos|zuul\.routes)\./.test(key);
const UNHONOURED = KEYS.filter(
  (key) => !isDocumented(key) && !/^(info\.|spring\.profiles$)/.test(key) && !isGroup(key),
);

function stopsTheStart(key: string): boolean {
  const settings = Settings.of({
    [key]: 'true',
    'spring.datasource.url': 'postgres://db/a',
    'spring.data.mongodb.uri': 'mongodb://db/a',
  });
  try {
    return (settings.refuseUnhonouredProtections(), false);
  } catch {
    return true;
  }
}
const STOPPING = new Set(UNHONOURED.filter(stopsTheStart));

it('has read thousands of keys', () => expect(UNHONOURED.length).toBeGreaterThan(2500));

it.each(['gateway', 'registry', 'config-server', 'frontend'])(
  '%s starts on all harmless ones, and names each once',
  async (name) => {
    const keys = UNHONOURED.filter((key) => !STOPPING.has(key) && !isAccess(key));
    const folder = tempFolder({ 'application.properties': keys.map((key) => `${key}=true\n`).join('') });
    const app = await startApp(name, { 'spring.config.location': folder.path });
    onTestFinished(() => app.stop().then(folder.remove));
    const lines = await eventually(() =>
      app
        .output()
        .split('\n')
        .filter((line) => line.includes('no effect')),
    );
    const named = lines
      .flatMap((line) => line.match(/[\w.-]+(?= \(line \d+\)| is not a known| has no effect)/g) ?? [])
      .map(plain);
    expect(named.toSorted()).toEqual([...new Set(keys.map(plain))].sort());
  },
);

it('takes no real key for a typing mistake', () => {
  const settings = Settings.of({});
  const guesses = [];
  for (let at = 0; at < UNHONOURED.length; at += 100) {
    guesses.push(
      ...settings.explainUnknownKeys(Object.fromEntries(UNHONOURED.slice(at, at + 100).map((key) => [key, 'true']))),
    );
  }
  expect(guesses.filter((sentence) => sentence.includes('The nearest'))).toEqual([]);
});

it('stops for each key that asks for TLS, a login or a port of its own for what an app serves', () => {
  const protective = UNHONOURED.filter((key) =>
    /^(management\.)?server\.ssl\.|^spring\.security\.(oauth2|saml2)\.|^management\.server\.(port|address)$|tls\.enabled$/.test(
      key,
    ),
  );
  expect(protective.length).toBeGreaterThan(60);
  expect(protective.filter((key) => !STOPPING.has(key))).toEqual([]);
  expect([...STOPPING].filter((key) => !protective.includes(key)).sort()).toMatchInlineSnapshot(`
    [
      "management.endpoint.env.roles",
      "management.endpoint.health.roles",
      "spring.data.mongodb.ssl.bundle",
      "spring.data.mongodb.ssl.enabled",
      "spring.data.redis.ssl.bundle",
      "spring.datasource.hikari.read-only",
      "spring.rabbitmq.ssl.bundle",
    ]
  `);
});

it('closes each endpoint that it has on the word of its key, and names the keys of the others', async () => {
  const keys = UNHONOURED.filter((key) => isAccess(key) && key.endsWith('.enabled'));
  const app = await startApp('gateway', Object.fromEntries(keys.map((key) => [key, false])));
  onTestFinished(() => app.stop());
  const honoured = keys.filter((key) => !app.output().includes(key));
  expect(honoured.length).toBeGreaterThan(8);
  for (const key of keys) {
    const id = key.slice('management.endpoint.'.length, -'.enabled'.length);
    expect((await fetch(`${app.url}/actuator/${id}`)).status, key).toBe(404);
  }
});
