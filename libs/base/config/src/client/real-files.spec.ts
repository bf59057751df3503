// What settings files of Spring projects hold, and those written for Tarmac do not.
import { homedir } from 'node:os';
import { expect, it, onTestFinished } from 'vitest';
import { silentLogger } from '#libs/core';
import { tempFolder } from '#libs/testing';
import { loadSettings } from './load-settings.js';

function load(files: Record<string, string>, ...argv: string[]) {
  const folder = tempFolder(files);
  onTestFinished(folder.remove);
  const own = [`--spring.config.location=${folder.path}`, '--spring.cloud.config.enabled=false'];
  return loadSettings({ name: 'app', argv: [...own, ...argv], env: {}, log: silentLogger });
}

it('reads bootstrap files, below the others', async () => {
  const settings = await load({
    'bootstrap.yml': 'spring.profiles.active: dev\na: bootstrap\nb: bootstrap',
    'bootstrap-dev.properties': 'c=dev',
    'application.yml': 'b: application',
  });
  expect(['a', 'b', 'c'].map((key) => settings.get(key))).toEqual(['bootstrap', 'application', 'dev']);
});

it.each([
  ['${spring.cloud.client.ip-address}:${server.port}', '127.0.0.2:8085'],
  ['${spring.cloud.client.ipAddress}:${local.server.port}', '127.0.0.2:8085'],
  ['${spring.cloud.client.hostname}', 'localhost'],
  ['${user.home}/repo', `${homedir()}/repo`],
  ['${PID}', String(process.pid)],
])('fills in %s', async (template, value) => {
  expect((await load({}, '--server.port=8085', '--server.address=127.0.0.2', `--id=${template}`)).get('id')).toBe(
    value,
  );
});

it('finds an address for server.address itself', async () => {
  expect((await load({}, '--server.address=${spring.cloud.client.ip-address}')).get('server.address')).toBe(
    '127.0.0.1',
  );
});

it.each([
  ['info:\n  version: @project.version@\n', "line 2: @project.version@ is a placeholder of Maven's"],
  ['// for the demo\n\na: 1\n', 'line 1: // starts a comment in JavaScript'],
  ['a: 1\npassword: {cipher}abc\n', 'line 2: YAML reads {cipher} as a map'],
  ['a: 1\ninclude: *\n', 'line 2: YAML gives * a meaning of its own'],
  ['pattern: %d{yyyy} %msg\n', 'line 1: YAML gives % a meaning of its own'],
  ['password: @home\n', 'line 1: YAML gives @ a meaning of its own'],
  ['a: *unknown\n', 'the alias *unknown has no anchor'],
  ['a: http://host/x\n b: [\n', /^(?!.*JavaScript)/],
])('says what is wrong with %j', async (text, words) => {
  await expect(load({ 'application.yml': text })).rejects.toThrow(words);
});

it.each([
  ['--spring.config.additional-location=classpath:/x', 'classpath:/x cannot be read: there is no classpath'],
  ['--spring.cloud.config.uri=http://ann:50%off@host', /ann:\*+@host.*write % as %25/],
  ['--spring.cloud.config.uri=http://ann:a/b#c@host', /ann:\*+@host.*percent-encoded/],
  ['--spring.config.import=configserver:http://ann:50%off@host', /^(?!.*50%off).*percent-encoded/],
])('says what is wrong with %s', async (argument, words) => {
  await expect(load({}, argument)).rejects.toThrow(words);
});
