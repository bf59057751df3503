import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, resolveConfig } from 'prettier';
import { expect, it, onTestFinished } from 'vitest';
import { ALL_APPS, ownApp } from '#libs/sandbox';
import { ROOT, tempFolder } from '#libs/testing';
import { Workspace } from '../workspace/workspace.js';
import { writeNewFiles } from './new.js';
import { planService } from './plan-service.js';

function setUp({ files = {}, isCheckout = true } = {}) {
  const folder = tempFolder(files);
  onTestFinished(folder.remove);
  const workspace = new Workspace(folder.path, isCheckout);
  const plan = (name: string, port?: number, more = {}) =>
    planService(workspace, { name, port, configFolder: join(folder.path, 'config'), ...more });
  return { folder, workspace, plan, make: (name: string, port?: number) => writeNewFiles(plan(name, port).files) };
}

it('gives each service a port of its own, with room for its instances', () => {
  const { workspace, make, plan } = setUp();
  make('seats');
  make('bags', 8110);
  make('meals');
  const own = workspace.apps().slice(ALL_APPS.length);
  expect(own.map(({ name, ports }) => `${name} ${ports}`)).toEqual(['bags 8110', 'meals 8120', 'seats 8100']);
  expect(() => plan('crew', 8100)).toThrow('Port 8100 belongs to seats');
  expect(() => plan('crew', 9000)).toThrow('Port 9000 belongs to cost-service');
  expect(() => plan('crew', 80.5)).toThrow('must be a whole number from 1024');
});

it.each([
  ['SeatMap', 'as in "seat-map"'],
  ['../up', 'Start with a letter'],
  ['', 'Start with a letter'],
  ['9lives', 'Start with a letter'],
  ['a--b', 'single hyphens'],
  ['sitzplätze', 'a to z'],
  ['ok\n', 'Start with a letter'],
  ['x'.repeat(41), 'at most 40 characters'],
  ['gateway', 'a part of the sandbox'],
  ['log-tracing', 'a part of the sandbox'],
  ['launcher', 'a part of the sandbox'],
  ['mine', /there is .*apps.Mine/],
  ['core', /there is .*libs.base.core/],
  ['bench', /there is .*bench.project.json/],
  ['booking', /there is .*booking.properties/],
  ['api', 'the gateway uses that path'],
  ['direct-flight-seats', 'gives no route'],
  ['gateway-default', 'those of other apps'],
  ['test', 'build tools'],
  ['aux', 'Windows'],
])('refuses the name %j', (name, message) => {
  const files = ['apps/Mine/a', 'libs/base/core/a', 'bench/project.json', 'config/booking.properties'];
  const { plan } = setUp({ files: Object.fromEntries(files.map((file) => [file, ''])) });
  expect(() => plan(name)).toThrow(message);
});

it('keeps clear of added programs', () => {
  const { plan } = setUp();
  const programs = [ownApp('loyalty', 8100)];
  expect(plan('seats', undefined, { programs }).port).toBe(8110);
  expect(() => plan('loyalty', undefined, { programs })).toThrow('an added program has that name');
});

it.each([
  ['seats', 'mysql', '--db is "mysql", but must be postgres or mongo'],
  ['seats', '', '--db is "", but must be'],
  ['tarmac', 'postgres', 'the server has one of that name'],
  ['admin', 'mongo', 'the server has one of that name'],
])('refuses %s with --db %j', (name, db, message) => {
  expect(() => setUp().plan(name, undefined, { db })).toThrow(message);
});

it('overwrites nothing, and leaves nothing behind, when a file turns up late', () => {
  const { folder, plan } = setUp();
  const { files } = plan('seats');
  const rival = folder.write('config/seats.yml', 'mine');
  expect(() => writeNewFiles(files)).toThrow(/seats.yml.*Nothing was changed/);
  expect([readdirSync(folder.path), readFileSync(rival, 'utf8')]).toEqual([['config'], 'mine']);
});

it.each([true, false])('writes tidy files for the longest name (in a checkout: %s)', async (isCheckout) => {
  const style = await resolveConfig(join(ROOT, 'package.json'));
  const { plan } = setUp({ isCheckout });
  const kinds = [undefined, 'postgres', 'mongo'].flatMap((db) => [{ db }, { db, events: true }]);
  for (const [filepath, content] of kinds.flatMap((kind) => [...plan('x'.repeat(40), undefined, kind).files])) {
    expect(content).not.toMatch(isCheckout ? /<%|undefined'/ : /<%|#libs/);
    if (!filepath.endsWith('.gitignore')) expect(await check(content, { ...style, filepath }), filepath).toBe(true);
  }
});

it("keeps the user's edits to an installed copy's workspace when a second service comes", () => {
  const { folder, make } = setUp({ isCheckout: false });
  make('seats');
  const edited = folder.write('tsconfig.base.json', '{}');
  make('meals');
  expect(readFileSync(edited, 'utf8')).toBe('{}');
});

it.each([
  ['{ "port": "8100" }', 'port is "8100", but must be a whole number'],
  ['null', 'port is missing'],
  ['{ port: 1 }', 'The file should read like'],
  ['{ "port": 8080 }', 'port 8080 belongs to frontend'],
])('names a service.json that says %s, and still finds the other apps', (content, message) => {
  const files = { 'apps/bad/service.json': content, 'apps/good/service.json': '\uFEFF{ "port": 8100 }\r\n' };
  const { workspace } = setUp({ files });
  expect(() => workspace.apps()).toThrow(join('apps', 'bad', 'service.json'));
  expect(() => workspace.apps()).toThrow(message);
  expect(['GOOD', 'gateway'].map((name) => workspace.find(ALL_APPS, name).ports[0])).toEqual([8100, 8769]);
});
