// A student's afternoon, in a copy of the checkout: `new`, `seed`, `doctor` and `up --watch` on one sandbox.
import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, freePort, STANDALONE, startProcess, tempFolder, type TestProcess } from '#libs/testing';
import { copyCheckout, sandboxIn } from './support/checkout-copy.js';
import { getJson } from './support/flight-page.js';
import { useLongTimeouts } from './support/long-timeouts.js';

const temp = tempFolder();
const checkout = join(temp.path, 'my checkout');
copyCheckout(checkout);
const sandbox = await sandboxIn(checkout);
useLongTimeouts(sandbox);
afterAll(() => sandbox.remove().finally(temp.remove));

const gateway = sandbox.url('gateway');
const PATIENCE_MS = 100_000;
const ownPort = async () => String((await freePort()) - sandbox.offset);
const rowsOf = async (app: string) => (await sandbox.status()).filter((row) => row.app === app);
const answers = (service: string, expected: object) =>
  eventually(async () => expect(await getJson(`${gateway}/${service}/`)).toMatchObject(expected), PATIENCE_MS);

async function node(args: string[], env = {}) {
  const command = startProcess(process.execPath, args, { cwd: checkout, env: { ...process.env, ...env } });
  expect(await command.exited, command.output()).toBe(0);
  return command.output();
}

const tool = (name: string, ...args: string[]) => node(['tools/run.mjs', name, ...args]);

function edit(file: string, from: string, to: string) {
  const text = readFileSync(join(checkout, file), 'utf8');
  expect(text).toContain(from);
  writeFileSync(join(checkout, file), text.replace(from, to));
}

/** The first event of the stream that the console's page reads. */
async function firstScreen() {
  let text = '';
  for await (const chunk of (await fetch(`${sandbox.url('console')}/screen/live`)).body!) {
    const data = /^data: (.*)\n/m.exec((text += Buffer.from(chunk).toString()))?.[1];
    if (data) return JSON.parse(data);
  }
}

describe('a service from the Nx generator', () => {
  // Between them these have every line of the templates for --db and --events. They are only checked, and then deleted.
  const full = { a: '--db mongo --events', b: '--db postgres', c: '--db mongo', d: '--events' };
  const fullApps = ['sql', ...Object.keys(full)].map((name) => `apps/probe-full-${name}`);
  afterAll(() => fullApps.forEach((app) => rmSync(join(checkout, app), { recursive: true })));

  beforeAll(async () => {
    await tool('nx', 'g', './tools/nx/generators.json:service', 'probe-full-sql', '--db', 'postgres', '--events');
    for (const [name, options] of Object.entries(full))
      await sandbox.tarmac('new', `probe-full-${name}`, ...options.split(' '));
    await tool('nx', 'g', './tools/nx/generators.json:service', 'probe-seats', '--port', await ownPort());
    cpSync(join(checkout, 'config/probe-seats.yml'), join(sandbox.config, 'probe-seats.yml'));
  });

  it('passes the type check and the linter', async () => {
    // The same rules, on this app and what it imports.
    edit(
      'tsconfig.source.json',
      '"include": [',
      `"include": ${JSON.stringify(['apps/probe-seats', ...fullApps])}, "//": [`,
    );
    await node(['node_modules/typescript/bin/tsc', '-p', 'tsconfig.source.json']);
    expect(await tool('nx', 'show', 'projects')).toContain('probe-seats');
    expect(await tool('eslint', 'apps/probe-seats', ...fullApps)).toBe('');
  }, 300_000);

  it('passes its own test', async () => {
    expect(await tool('vitest', 'run', '--project', 'unit', 'apps/probe-seats/', ...fullApps)).toContain('20 passed');
  });

  it('runs on its own, on its fallback', async () => {
    const settings = { ...STANDALONE, 'server.port': await freePort() };
    const app = sandbox.spawn(
      'run',
      'probe-seats',
      ...Object.entries(settings).map(([key, value]) => `--${key}=${value}`),
    );
    const reply = await eventually(() => getJson(`http://127.0.0.1:${settings['server.port']}/`));
    expect(reply).toEqual({ service: 'probe-seats', greeting: 'Hello', flights: null, degraded: true });
    await app.stop();
  });
});

describe('in the sandbox', () => {
  beforeAll(async () => expect((await sandbox.up()).output()).toContain(`${gateway}/probe-seats/`));
  afterAll(() => sandbox.tarmac('down'));

  it('it is routed, configured and traced', async () => {
    await answers('probe-seats', { greeting: 'Hello from the config server', flights: 4, degraded: false });
    writeFileSync(join(sandbox.config, 'probe-seats.yml'), 'app.greeting: Welcome aboard\n');
    await answers('probe-seats', { greeting: 'Welcome aboard' });

    const traceId = (await fetch(`${gateway}/probe-seats/`)).headers.get('x-trace-id');
    await eventually(async () => {
      const spans = await getJson(`${sandbox.url('trace-store')}/api/v2/trace/${traceId}`);
      expect(new Set(spans.map((span: any) => span.localEndpoint.serviceName))).toEqual(
        new Set(['gateway', 'probe-seats', 'direct-flight-connection-service']),
      );
    });
  });

  it("it is on the console's map, and among its processes", async () => {
    await eventually(async () => {
      const { map } = await firstScreen();
      expect(map.edges.map(({ from, to }: any) => `${from} > ${to}`)).toEqual(
        expect.arrayContaining(['gateway > probe-seats', 'probe-seats > direct-flight-connection-service']),
      );
    });
    const { processes } = await getJson(`${sandbox.url('console')}/api/processes`);
    expect(processes).toContainEqual(expect.objectContaining({ app: 'probe-seats', state: 'running', scalable: true }));
  });

  it('it takes faults', async () => {
    await eventually(() => sandbox.tarmac('fault', 'add', 'probe-seats', '--status', '418'));
    expect((await fetch(`${gateway}/probe-seats/`)).status).toBe(418);
    await sandbox.tarmac('fault', 'clear');
  });

  it('one from `tarmac new` joins while it runs, and takes every command', async () => {
    expect(await sandbox.tarmac('new', 'probe-meals', '--port', await ownPort())).toContain(
      '`node bin/tarmac.mjs start probe-meals --data',
    );
    await expect(sandbox.tarmac('new', 'probe-meals')).rejects.toThrow('Nothing was changed');
    await sandbox.tarmac('start', 'probe-meals');
    await answers('probe-meals', { service: 'probe-meals', greeting: 'Hello from the config server' });
    expect(await sandbox.tarmac('logs', 'probe-meals')).toContain('Started probe-meals');

    await sandbox.tarmac('scale', 'probe-meals', '2');
    await sandbox.tarmac('kill', 'probe-meals', '--port', String((await rowsOf('probe-meals'))[0]!.port));
    rmSync(join(checkout, 'apps/probe-meals'), { recursive: true });
    expect(await sandbox.tarmac('stop', 'probe-meals')).toMatch(/killed\nprobe-meals.*stopped/);
  });

  it('`seed` adds flights with fares, and only those that are missing', async () => {
    expect(await sandbox.tarmac('seed', '--flights', '300')).toContain('Added 300 flights and 300 fares.');
    expect(await sandbox.tarmac('seed', '--flights', '1001')).toContain('Added 701 flights and 701 fares. The rest');
    await eventually(async () => {
      const { flights, page } = await getJson(`${gateway}/?page=49`);
      expect([page.totalElements, flights.map(({ fare }: any) => fare.state)]).toEqual([1005, Array(20).fill('live')]);
    });
    expect((await getJson(`${gateway}/api/costs/direct-flight-costs`)).page.totalElements).toBe(1004);
  });

  it("`doctor` knows the sandbox's own ports", async () => {
    // macOS needs `ps`, and has neither Docker nor k6 beside it.
    const PATH = process.platform === 'darwin' ? '/bin' : temp.path;
    expect(await node(['bin/tarmac.mjs', 'doctor', '--data', sandbox.data], { PATH })).toMatch(
      new RegExp(`ok +ports +All \\d+, at offset ${sandbox.offset}, are free or held by the sandbox`),
    );
  });
});

describe('`up --watch`', () => {
  const CONTROLLER = 'apps/probe-seats/src/app.controller.ts';
  let launcher: TestProcess;
  beforeAll(async () => void (launcher = await sandbox.up('--watch')));

  /** Makes the change, waits for the news, and returns the apps whose process is another now. */
  async function restartsAfter(change: () => unknown, ...news: string[]) {
    const before = await sandbox.status();
    const seen = launcher.output().length;
    await change();
    for (const line of news) await eventually(() => expect(launcher.output().slice(seen)).toContain(line), PATIENCE_MS);
    return (await sandbox.status()).filter(({ pid }) => !before.some((row) => row.pid === pid)).map(({ app }) => app);
  }

  it('reports a mistake, and keeps the version that runs', async () => {
    const mistake = () => edit(CONTROLLER, 'service: NAME', 'service: = "edited"');
    expect(await restartsAfter(mistake, 'does not build', `${CONTROLLER}:`)).toEqual([]);
    await answers('probe-seats', { service: 'probe-seats', flights: 1005 });
  });

  it('restarts the app once that is mended, and no other', async () => {
    const mend = () => edit(CONTROLLER, 'service: =', 'service:');
    expect(await restartsAfter(mend, 'for probe-seats', 'is up')).toEqual(['probe-seats']);
    await answers('probe-seats', { service: 'edited' });
  });

  it('restarts the apps that use a changed lib', async () => {
    const change = () => appendFileSync(join(checkout, 'libs/workshop/load/src/index.ts'), '// Edited.\n');
    expect(await restartsAfter(change, 'for console\n', 'is up')).toEqual(['console']);
  }, 240_000);

  it('starts a new service by itself', async () => {
    const make = async () => sandbox.tarmac('new', 'probe-bags', '--port', await ownPort());
    expect(await restartsAfter(make, 'for probe-bags', 'is up')).toEqual(['probe-bags']);
  });
});
