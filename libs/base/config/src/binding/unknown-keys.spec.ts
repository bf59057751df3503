import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { silentLogger } from '#libs/core';
import { loadSettings } from '../client/load-settings.js';
import { defineSettings } from './section.js';

defineSettings(
  'limits',
  z.object({
    maxSeats: z.int().default(1),
    byRoute: z.record(z.string(), z.object({ burst: z.int() })),
    paths: z.array(z.string()),
    threads: z.int().optional().describe('No effect: there is one'),
  }),
);
defineSettings('hystrix.command.default', z.object({ forceOpen: z.boolean() }), { alsoUnder: ['hystrix.command.*'] });
defineSettings('dyno.default', z.object({ hosts: z.string() }), { alsoUnder: ['dyno.*'] });
defineSettings('server', z.object({ port: z.int().optional() }));

async function settingsOf(values: object, env = {}) {
  const lines: string[] = [];
  const record = (level) => (line) => lines.push(`${level} ${line.replace('commandLineArgs: ', '')}`);
  const log = { ...silentLogger, warn: record('WARN'), info: record('INFO') };
  const argv = Object.entries({ 'spring.cloud.config.enabled': false, ...values }).map(
    ([key, value]) => `--${key}=${value}`,
  );
  return { lines, settings: await loadSettings({ name: 'app', argv, env, log }) };
}

async function said(values: object, env = {}) {
  const { settings, lines } = await settingsOf(values, env);
  settings.reportUnknownKeys();
  settings.reportUnknownKeys();
  return lines;
}

describe('a key that has no effect', () => {
  it.each([
    ['limits.max-seat', 'limits.max-seats'],
    ['limit.max-seats', 'limits.max-seats'],
    ['limits.maxSaets', 'limits.maxSeats'],
    ['limits.max.seats', 'limits.max-seats'],
    ['limits.by-route.eu.brust', 'limits.by-route.eu.burst'],
    ['hystrix.command.shop.v2.forceOpn', 'hystrix.command.shop.v2.forceOpen'],
    ['spring.server.port', 'server.port'],
  ])('gets a suggestion if it is a likely slip, as %s is', async (key, meant) => {
    expect(await said({ [key]: 1 })).toEqual([
      `WARN ${key} is not a known setting, so it has no effect. The nearest is ${meant}`,
    ]);
  });

  it.each([
    'zuul.include-debug-header',
    'spring.cloud.gateway.routes[0].id',
    'resilience4j.bulkhead.instances.a.max-concurrent-calls',
    'shop.v2.ribbon.NFLoadBalancerPingClassName',
    'invalid.spring.datasource.password',
    'limits.colour',
  ])('is otherwise named once without one, as %s is', async (key) => {
    expect(await said({ [key]: 1 })).toEqual([`WARN these settings have no effect in this app: ${key}`]);
  });

  it('is named if it is a variable, unless it is some other program’s', async () => {
    const env = {
      SPRING_KAFKA_BOOTSTRAP_SERVERS: 'a',
      SPRING_CLOUD_CONFIG_FAIL_FAST: 'false',
      DEBUG: '*',
      LIMITS_COLOUR: 'b',
    };
    expect(await said({}, env)).toEqual([
      'WARN systemEnvironment: these settings have no effect in this app: SPRING_KAFKA_BOOTSTRAP_SERVERS',
    ]);
  });

  it('is named however many there are, and when a change brings it', async () => {
    const keys = Array.from({ length: 500 }, (_, at) => `spring.kafka.k${at}`);
    const { settings, lines } = await settingsOf(Object.fromEntries(keys.map((key) => [key, 1])));
    settings.reportUnknownKeys();
    await settings.set('spring.kafka.later', '1');
    expect(lines.join().match(/spring\.kafka\.\w+/g)).toEqual([...keys, 'spring.kafka.later']);
  });

  it('gets only a notice if it could have none here', async () => {
    expect(await said({ 'limits.threads': 2, 'spring.jpa.show-sql': true, 'server.tomcat.threads.max': 5 })).toEqual([
      'INFO limits.threads has no effect: there is one',
      'INFO these settings have no effect outside the JVM: spring.jpa.show-sql, server.tomcat.threads.max',
    ]);
  });

  it('is explained if YAML made one text of it and its value', async () => {
    expect(await said({ server: 'port:8080' })).toEqual([
      'WARN server has no effect. YAML needs a space after "port:"',
    ]);
  });

  it('is explained if YAML made it of a {word} without quotes', async () => {
    expect(await said({ 'limits.paths.application': '', 'spring.kafka': '' })).toEqual([
      'WARN limits.paths.application has no effect. YAML reads {application} as a map: put it in quotes',
    ]);
  });
});

it("is silent about keys that work, other programs' keys, and keys read by name or in a placeholder", async () => {
  const { settings, lines } = await settingsOf({
    'limits.MAX_SEATS': '${limits.base}',
    'limits.base': 1,
    'limits.extra': 1,
    'hystrix.command.shop.v2.forceOpen': true,
    'spring.profiles': 'summer',
    'info.app.name': 'x',
    'my.server.port': 1,
  });
  settings.get('limits.extra');
  settings.reportUnknownKeys();
  expect(lines).toEqual([]);
});

describe('a placeholder that nothing fills in', () => {
  it.each([
    ['http://${BACKEND_HOST}/a', 'nothing sets ${BACKEND_HOST}'],
    ['${my.host}', 'nothing sets ${my.host}'],
    ['@project.version@', "no build fills in Maven's placeholders here"],
  ])('is named once in %s', async (value, problem) => {
    expect(await said({ 'limits.paths': value })).toEqual([
      `WARN limits.paths is "${value}", but ${problem}, so it is used as written`,
    ]);
  });

  it('is named without the value of a secret', async () => {
    expect(await said({ 'info.password': '@dmin@' })).toEqual([expect.stringContaining('info.password is "******"')]);
  });

  it.each(['${HOST}', '${UNSET:a}', '\\${UNSET}', '${version}/${name}', 'ann@example'])(
    'is not seen in %s',
    async (value) => {
      expect(await said({ 'limits.paths': value, 'my.own': '${UNSET}' }, { HOST: 'a' })).toEqual([]);
    },
  );
});

describe('a key that would protect something', () => {
  it.each([
    [{ 'server.ssl.key-store': 'a.p12' }],
    [{ 'management.server.port': 9001, 'server.port': 8080 }],
    [{ 'management.address': '127.0.0.1', 'server.address': '0.0.0.0' }],
    [{ 'security.oauth2.resource.jwt.key-value': 'k' }],
    [{ 'spring.security.oauth2.resourceserver.jwt.issuer-uri': 'https://issuer.example' }],
    [{ 'spring.security.user.pasword': 'p' }],
    [{ 'spring.security.basic.enabled': true }],
    [{ 'spring.security.oauth2.client.registration.a.client-id': 'a', 'spring.security.user.password': 'p' }],
    [{ 'endpoints.env.sensitive': true }],
    [{ 'spring.kafka.security.protocol': 'SASL_SSL', 'spring.zipkin.sender.type': 'kafka' }],
    [{ 'spring.kafka.producer.properties.security.protocol': 'SSL', 'spring.zipkin.sender.type': 'KAFKA' }],
    [{ 'spring.data.mongodb.ssl.enabled': true, 'spring.data.mongodb.uri': 'mongodb://db/flights' }],
    [{ 'spring.datasource.hikari.read-only': true, 'spring.datasource.url': 'postgres://db/fares' }],
    [{ 'invalid.spring.security.user.password': '<n/a>' }],
  ])('stops the start: %j', async (values) => {
    const { settings } = await settingsOf(values);
    expect(() => settings.refuseUnhonouredProtections()).toThrow(`${Object.keys(values)[0]} would protect something`);
  });

  it('does so as a variable too', async () => {
    const { settings } = await settingsOf({}, { SERVER_SSL_KEY_STORE: 'a.p12' });
    expect(() => settings.refuseUnhonouredProtections()).toThrow('SERVER_SSL_KEY_STORE would protect');
  });

  it.each([
    [{ 'server.ssl.enabled': false, 'server.ssl.key-store': 'a.p12' }],
    [{ 'server.ssl.enabled': '${TLS:false}', 'server.ssl.key-store': '' }],
    [{ 'management.server.port': '${server.port}', 'server.port': 8080 }],
    [{ 'management.security.enabled': false, 'endpoints.env.sensitive': false, 'security.require-ssl': false }],
    [
      {
        'management.security.enabled': true,
        'security.user.role': 'ADMIN',
        'spring.security.user.roles': 'A',
        'spring.security.user.password': 'p',
      },
    ],
    [{ 'spring.security.basic.enabled': true, 'spring.security.user.password': 'p' }],
    [{ 'spring.kafka.security.protocol': 'SASL_SSL' }],
    [{ 'spring.kafka.security.protocol': 'PLAINTEXT', 'spring.zipkin.sender.type': 'kafka' }],
    [{ 'spring.kafka.ssl.key-password': 'p', 'security.jwt.secret': 's' }],
    [{ 'server.ssl.key-store': 'a.p12', 'tarmac.settings.start-without': 'server.ssl' }],
  ])('is only named where nothing is left open: %j', async (values) => {
    const { settings, lines } = await settingsOf(values);
    settings.get('spring.security.user.password');
    settings.refuseUnhonouredProtections();
    settings.reportUnknownKeys();
    expect(lines.join()).toContain(Object.keys(values)[0]);
  });

  it('is left to an app that reads it, and refused when a change brings it', async () => {
    const { settings } = await settingsOf({ 'server.ssl.certificate': 'a.pem' });
    settings.get('server.ssl.certificate');
    settings.refuseUnhonouredProtections();
    await expect(settings.set('management.port', '9001')).rejects.toThrow('management.port would protect');
    expect(settings.get('management.port')).toBeUndefined();
  });
});
