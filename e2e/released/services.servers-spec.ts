// The slow checks of the two services that the release's `tarmac new` made. They need npm, but no registry.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, ROOT, tempFolder } from '#libs/testing';
import { UserProject } from '../install/user-project.js';
import { getJson } from '../support/flight-page.js';
import { LONG_TIMEOUTS } from '../support/long-timeouts.js';
import { pulledCheckout, run, unpack } from './fixtures.js';

const SLOW = { timeout: 600_000 };
const TSC = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');

const checkout = tempFolder();
beforeAll(() => pulledCheckout(checkout.path));
afterAll(() => checkout.remove());

describe('in a checkout', SLOW, () => {
  it('type-checks', async () => {
    const project = { extends: './tsconfig.base.json', compilerOptions: { noEmit: true }, include: ['apps/seats'] };
    const file = checkout.write('tsconfig.seats.json', JSON.stringify(project));
    expect(await run(checkout.path, process.execPath, TSC, '-p', file)).toBe('');
  });

  it('builds, and passes its own test', async () => {
    expect(await run(checkout.path, 'npm', 'test', '--', 'apps/seats/')).toMatch(/Tests +2 passed \(2\)/);
  });
});

describe('beside an installed copy', SLOW, () => {
  let project: UserProject;
  const node = (...args: string[]) => run(project.path, process.execPath, ...args);
  const tarmac = (...args: string[]) => node(join('node_modules', 'tarmac', 'bin', 'tarmac.mjs'), ...args);

  /** What `npm install` would leave: the files of today's package, and its dependencies beside it. */
  async function install(modules: string): Promise<void> {
    const output = await run(checkout.path, 'npm', 'pack', '--dry-run', '--json');
    const [{ files }] = JSON.parse(output.slice(output.search(/^\[/m), output.lastIndexOf(']') + 1));
    mkdirSync(modules);
    for (const { path } of files) cpSync(join(checkout.path, path), join(modules, 'tarmac', path));
    for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => !name.startsWith('.'))) {
      symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
    }
  }

  beforeAll(async () => {
    project = await UserProject.create();
    await install(join(project.path, 'node_modules'));
    unpack('installed-workspace', join(project.path, 'tarmac-workspace'));
    unpack('installed-data', join(project.path, '.tarmac'));
    project.write('.tarmac/config/application-default.properties', LONG_TIMEOUTS);
  }, SLOW.timeout);
  afterAll(() => tarmac('down').finally(() => project.sandbox.folder.remove()));

  it('type-checks against the types of the package', async () => {
    expect(await node(TSC, '-p', 'tarmac-workspace')).toBe('');
  });

  it('builds, and passes its own test', async () => {
    const test = join('tarmac-workspace', 'apps', 'bags', 'test', 'app.test.mjs');
    expect(await node('--test', '--test-reporter=tap', test)).toContain('# pass 2');
  });

  it('answers through the gateway, with the settings that the release copied into the data folder', async () => {
    await tarmac('up', '--detach', '--port-offset', String(project.sandbox.offset));
    const welcome = { service: 'bags', greeting: 'Hello from the config server', flights: 4, degraded: false };
    await eventually(async () => expect(await getJson(`${project.sandbox.url('gateway')}/bags/`)).toEqual(welcome));
  });
});
