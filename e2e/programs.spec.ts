// Programs that know nothing of Tarmac join one sandbox. They are written for Node, which is all that `npm test` needs.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { identify, isRunning } from '#libs/processes';
import { eventually, serve, type TestProcess, TestSandbox } from '#libs/testing';
import { getJson } from './support/flight-page.js';
import { useLongTimeouts } from './support/long-timeouts.js';
import { survivors } from './support/process-tree.js';

const sandbox = await TestSandbox.create();
useLongTimeouts(sandbox);
const own = await serve((_request, response) => response.end('{"mine":true}'));
afterAll(async () => (await sandbox.remove(), await own.close()));

const LAST_TRACE = 'c105e0000000000000000000000000ff';
const gateway = sandbox.url('gateway');
const dir = join(sandbox.folder.path, 'my programs');
sandbox.folder.write(
  'my programs/shop.cjs',
  `const idle = (detached) => require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 300000)'], { detached }).pid;
  const pids = [process.pid, idle(false), idle(process.platform !== 'win32')];
  require('http').createServer((request, response) => {
    if (request.url === '/exit') process.exit(3);
    response.end(JSON.stringify({ pids, args: process.argv.slice(2), env: process.env, cwd: process.cwd() }));
  }).listen(process.env.PORT, '127.0.0.1', () => console.log('\\x1b[32mthe shop is open\\x1b[0m'));
  process.on('SIGTERM', async () => {
    const times = { startTimeUnixNano: Date.now() + '000000', endTimeUnixNano: Date.now() + '500000' };
    const spans = [{ traceId: '${LAST_TRACE}', spanId: '${LAST_TRACE.slice(16)}', name: 'closing time', ...times }];
    const body = JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans }] }] });
    await fetch(process.env.OTEL_EXPORTER_OTLP_ENDPOINT + '/v1/traces', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    process.exit(143);
  });`,
);
const AWKWARD = ['two words', '$HOME', '; echo no', '--data', ''];

const add = (name: string, options: string[], ...args: string[]) =>
  sandbox.tarmac('add', name, '--dir', dir, ...options, '--', process.execPath, ...args);
const rowsOf = async (app: string): Promise<any[]> => (await sandbox.status()).filter((row) => row.app === app);
const failureOf = (...args: string[]) => sandbox.tarmac(...args).then(() => 'It succeeded.', String);

/** Its sidecar, itself and its two children. */
async function familyOf(row: { port: number; pid: number }) {
  const { pids } = await getJson(`http://127.0.0.1:${row.port}/`);
  const family = [row.pid, ...pids].flatMap((pid) => identify(pid) ?? []);
  expect(family).toHaveLength(4);
  return family;
}
const untilGone = (family) => eventually(() => expect(survivors(family)).toEqual([]));

async function untilReplaced({ pid }: { pid: number }) {
  await eventually(async () => {
    const [row] = await rowsOf('shop');
    expect([row.state, row.pid === pid]).toEqual(['running', false]);
  }, 60_000);
}

let launcher: TestProcess;
let foreseen: object;

describe('with no sandbox running', () => {
  it('records a command and an address, and tells the variables of the second', async () => {
    const options = ['--env', 'SELF=localhost:{PORT}', '--health', '/health'];
    expect(await add('shop', options, 'shop.cjs', '--port={PORT}', ...AWKWARD)).toContain('Added shop');
    await add('broken', [], '-e', 'console.error("No module named flask"); process.exit(2)');
    await sandbox.tarmac('add', 'mine', '--url', own.url);
    const printed = await sandbox.tarmac('env', 'mine', '--format', 'json', '--port-offset', String(sandbox.offset));
    foreseen = JSON.parse(/^\{$[^]*^\}$/m.exec(printed)[0]);
    expect(foreseen).toMatchObject({ PORT: new URL(own.url).port, OTEL_SERVICE_NAME: 'mine' });
  });

  it.each([
    [['add', 'shop', '--', 'x'], 'has been added already'],
    [['add', 'redis', '--', 'x'], 'it is a part of the sandbox'],
    [['add', 'far', '--url', 'http://example.org'], 'on this machine'],
    [['remove', '../shop'], 'Choose from: broken, mine, shop'],
    [['env', 'shop'], 'shop is not running'],
  ])('refuses %j', async (args, words) => expect(await failureOf(...args)).toContain(words));
});

describe('in a sandbox', () => {
  it('comes up although one program does not, and quotes that one', async () => {
    process.env.TARMAC_SECRET = 'for Tarmac alone';
    launcher = await sandbox.up().finally(() => delete process.env.TARMAC_SECRET);
    const failure = 'broken did not start: it ended with exit code 2 before it listened.\n  No module named flask';
    await eventually(() => expect(launcher.output()).toContain(failure));
    expect(launcher.output()).toContain(`${gateway}/shop/`);
    expect(await rowsOf('broken')).toMatchObject([{ state: 'stopped', pid: null }]);
  });

  it('runs a command as it was typed, with its variables, a route and a log', async () => {
    const { args, env, cwd } = await eventually(() => getJson(`${gateway}/shop/`));
    expect(args).toEqual([`--port=${env.PORT}`, ...AWKWARD]);
    expect(env).toMatchObject({ SELF: `localhost:${env.PORT}`, OTEL_SERVICE_NAME: 'shop' });
    expect(Object.keys(env).filter((name) => /^TARMAC_(SECRET|LAUNCHER)/.test(name))).toEqual([]);
    expect(cwd).toMatch(/my programs$/);
    expect(env).toMatchObject(JSON.parse(await sandbox.tarmac('env', 'shop', '--format', 'json')));
    expect(await sandbox.tarmac('logs', 'shop')).toMatch(/\| the shop is open$/m);
    const shown = JSON.stringify(await getJson(`${sandbox.url('console')}/api/processes`));
    expect([shown.includes('"shop"'), /shop\.cjs|PGPASSWORD/.test(shown)]).toEqual([true, false]);
  });

  it('scales it, and stops and kills an instance with its children', async () => {
    await sandbox.tarmac('scale', 'shop', '2');
    const rows = await rowsOf('shop');
    const [first, second] = await Promise.all(rows.map(familyOf));
    await sandbox.tarmac('kill', 'shop', '--port', String(rows[1].port));
    await untilGone(second);
    expect(first.every(isRunning)).toBe(true);
    await sandbox.tarmac('stop', 'shop');
    await untilGone(first);
    await sandbox.tarmac('scale', 'shop', '1');
  });

  // Windows ends a program without a word.
  it.skipIf(process.platform === 'win32')('takes the spans that it sends as it stops', async () => {
    const spans = await getJson(`${sandbox.url('trace-store')}/api/v2/trace/${LAST_TRACE}`);
    expect(spans).toMatchObject([{ name: 'closing time', localEndpoint: { serviceName: 'shop' } }]);
  });

  it.skipIf(process.platform === 'win32')(
    'takes a plain `kill` of its sidecar for a stop, and not for a crash',
    async () => {
      const [row] = await rowsOf('shop');
      const family = await familyOf(row);
      process.kill(row.pid, 'SIGTERM');
      await untilGone(family);
      await eventually(async () => expect(await rowsOf('shop')).toMatchObject([{ state: 'stopped' }]));
      await sandbox.tarmac('start', 'shop');
    },
  );

  it('restarts both when the program ends, and when its sidecar does', async () => {
    for (const crash of [
      (row) => fetch(`http://127.0.0.1:${row.port}/exit`).catch(() => {}),
      (row) => process.kill(row.pid, 'SIGKILL'),
    ]) {
      const [row] = await rowsOf('shop');
      const family = await familyOf(row);
      await crash(row);
      await untilGone(family);
      await untilReplaced(row);
    }
    expect(launcher.output()).toContain('crashed with exit code 3');
  });

  it('says why a program that is added later does not start, and forgets it', async () => {
    expect(await sandbox.tarmac('add', 'typo', '--', 'pyhton-3')).toContain('it will not start');
    expect(await failureOf('start', 'typo')).toContain('there is no program called "pyhton-3" on the PATH');
    await sandbox.tarmac('remove', 'typo');
    expect(await rowsOf('typo')).toEqual([]);

    await add('typo', ['--start-timeout', '3'], '-e', 'console.log("pid", process.pid); setTimeout(() => {}, 300000)');
    const failure = await failureOf('start', 'typo');
    expect(failure).toMatch(/not listening on port \d+ after 3 s.*PORT.*\n {2}pid \d+/);
    expect(identify(Number(/pid (\d+)/.exec(failure)[1]))).toBeUndefined();
  });

  it('gives an adopted program the variables that it foresaw, and never touches it', async () => {
    expect(await eventually(() => getJson(`${gateway}/mine/`))).toEqual({ mine: true });
    expect(JSON.parse(await sandbox.tarmac('env', 'mine', '--format', 'json'))).toEqual(foreseen);
    expect(await failureOf('scale', 'mine', '2')).toContain('which the sandbox does not start');
    await sandbox.tarmac('remove', 'mine');
    expect(await rowsOf('mine')).toEqual([]);
    expect((await fetch(`${sandbox.url('registry')}/eureka/apps/MINE`)).status).toBe(404);
    expect(await getJson(own.url)).toEqual({ mine: true });
  });

  it('lets a lesson start and end beside programs that do not start', async () => {
    await sandbox.tarmac('lesson', 'start', '1');
    await sandbox.tarmac('lesson', 'stop');
    expect(await rowsOf('broken')).toMatchObject([{ state: 'stopped' }]);
  });

  it('leaves no process when the launcher is killed', async () => {
    const family = await familyOf((await rowsOf('shop'))[0]);
    await launcher.stop('SIGKILL');
    await untilGone(family);
  });
});

describe('afterwards', () => {
  const record = join(sandbox.data, 'added-programs', 'shop.json');

  it('keeps the programs through a reset', async () => {
    expect(await sandbox.tarmac('reset')).toContain('The added programs are kept: broken, shop, typo.');
    expect([existsSync(record), existsSync(join(sandbox.data, 'logs', 'shop.log'))]).toEqual([true, false]);
  });

  it('names a record that was edited wrongly, and can still remove it', async () => {
    writeFileSync(record, JSON.stringify({ ...JSON.parse(readFileSync(record, 'utf8')), port: 8080 }));
    expect(await failureOf(...sandbox.upArguments)).toContain(`${record}: port 8080 belongs to frontend`);
    await sandbox.tarmac('remove', 'shop');
    expect(existsSync(record)).toBe(false);
  });
});
