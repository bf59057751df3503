// Node for Windows, under Wine, on what is built. Wine has no PowerShell, and runs neither the build nor PostgreSQL.
// It needs wine on the PATH, and the Node that .ci/setup/other-nodes.sh installs.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { bundleOf, eventually, freePort, ROOT, STANDALONE, tempFolder } from '#libs/testing';

const NODE = join(homedir(), '.cache/tarmac/windows-node/node.exe');
const temp = tempFolder({ 'José/notes.txt': '' });
const home = join(temp.path, 'José');
const env = {
  ...process.env,
  LC_ALL: 'C.UTF-8',
  WINEPREFIX: join(temp.path, 'wine'),
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
};
let runs = 0;

beforeAll(() => {
  expect(existsSync(NODE), NODE).toBe(true);
  execFileSync('wine', ['winecfg', '-v', 'win10'], { env, stdio: 'ignore' });
});
afterAll(async () => {
  for (const flag of ['--kill', '--wait']) await once(spawn('wineserver', [flag], { env, stdio: 'ignore' }), 'exit');
  temp.remove();
});

/** Under Wine, Node can write to a file but not to a pipe of Linux's. */
function node(...args: string[]) {
  const log = join(temp.path, `${++runs}.log`);
  const out = openSync(log, 'w');
  const child = spawn('wine', [NODE, ...args], { env, cwd: home, stdio: ['ignore', out, out] });
  closeSync(out);
  const output = () => readFileSync(log, 'utf8');
  return { output, ended: once(child, 'exit').then(output) };
}

const tarmac = (...args: string[]) => node(`Z:${join(ROOT, 'bin/tarmac.mjs')}`, ...args).ended;

it('finds the owner of a data folder without PowerShell, ends it, and deletes its data below José', async () => {
  temp.write('José/.tarmac/tarmac-sandbox.txt', '');
  const store = temp.write('José/.tarmac/stores/postgres/data/PG_VERSION', '18');
  const state = `file:///Z:${encodeURI(join(ROOT, 'dist/apps/cli/src/state'))}`;
  const script = `import { Claim } from '${state}/claim.js';
    import { DataFolder } from '${state}/data-folder.js';
    await Claim.take(new DataFolder()); console.log('claimed'); setInterval(() => {}, 1000);`;
  temp.write('José/owner.mjs', script);
  const owner = node('owner.mjs');
  await eventually(() => expect(owner.output()).toMatch(/^claimed/));
  expect(await node('owner.mjs').ended).toContain('Another sandbox is running');
  expect(await tarmac('reset')).toContain('The sandbox is down.');
  await owner.ended;
  expect([existsSync(store), existsSync(join(home, 'notes.txt'))]).toEqual([false, true]);
  expect(await tarmac('down')).toContain('No sandbox is running');
});

it('keeps flights, and serves them through the gateway', async () => {
  const [flights, gateway] = [await freePort(), await freePort()];
  const start = (app, settings) =>
    node(
      `Z:${bundleOf(app)}`,
      ...Object.entries({ ...STANDALONE, ...settings }).map(([key, value]) => `--${key}=${value}`),
    );
  const apps = [
    start('connection-service', { 'server.port': flights, 'tarmac.data-dir': 'flights' }),
    start('gateway', { 'server.port': gateway, 'zuul.routes.f.url': `http://127.0.0.1:${flights}` }),
  ];
  for (const app of apps) await eventually(() => expect(app.output()).toContain('Started '), 100_000);
  const reply = await fetch(`http://127.0.0.1:${gateway}/f/direct-flight-connections`);
  expect(await reply.json()).toEqual(expect.objectContaining({ page: expect.objectContaining({ totalElements: 4 }) }));
  expect(existsSync(join(home, 'flights/connections.nedb'))).toBe(true);
});
