import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, freePort, serve, TestSandbox } from '#libs/testing';
import { addFlight, faresOn, getJson, LIVE_FARES } from './support/flight-page.js';
import { useLongTimeouts } from './support/long-timeouts.js';
import { processesOf, survivors } from './support/process-tree.js';

const sandbox = await TestSandbox.create();
useLongTimeouts(sandbox);
const gateway = sandbox.url('gateway');
afterAll(() => sandbox.remove());

const rowsOf = async (app: string) => (await sandbox.status()).filter((row) => row.app === app);

async function registeredPorts(service: string): Promise<number[]> {
  const { application } = await getJson(`${sandbox.url('registry')}/eureka/apps/${service}`);
  return application.instance.map(({ port }: any) => Number(port.$)).sort((a: number, b: number) => a - b);
}

describe('a detached sandbox', () => {
  let output: string;
  beforeAll(async () => void (output = await sandbox.tarmac(...sandbox.upArguments, '--detach')));

  it('says "ready" once, after its progress, with addresses that all answer', async () => {
    expect(output.match(/ready/g)).toHaveLength(1);
    expect(output).toMatch(/gateway:\d+ is up[^]*ready/);
    const urls = output.match(/http:\S+/g) ?? [];
    expect(urls).toContain(`${gateway}/`);
    for (const url of urls) expect([url, (await fetch(url)).status]).toEqual([url, 200]);
  });

  it('lists every process, on a moved port and in good health', async () => {
    const rows = await sandbox.status();
    const apps = [
      'postgres',
      'config-server',
      'registry',
      'trace-store',
      'connection-service',
      'frontend',
      'gateway',
      'console',
    ] as const;
    const expected = [
      ...apps.map((app) => [app, app] as const),
      ['cost-service', 'cost-service'],
      ['cost-service', 'cost-service-2'],
    ] as const;
    for (const [app, key] of expected) {
      expect(rows).toContainEqual({ app, port: sandbox.port(key), pid: expect.any(Number), state: 'running' });
    }
    for (const { port } of rows.filter(({ app }) => app !== 'postgres')) {
      expect(await getJson(`http://127.0.0.1:${port}/actuator/health`)).toMatchObject({ status: 'UP' });
    }
  });

  it('starts without a warning in any log', async () => {
    expect((await sandbox.tarmac('logs')).split('\n').filter((line) => /\b(WARN|ERROR)\b/.test(line))).toEqual([]);
  });

  it('refuses a second `up` on its folder, and carries on', async () => {
    await expect(sandbox.tarmac(...sandbox.upArguments)).rejects.toThrow(
      /Another sandbox is running[^]*tarmac.mjs down/,
    );
    expect(await faresOn(gateway)).toEqual(LIVE_FARES);
  });

  it("prints one app's log, and follows it", async () => {
    const log = await sandbox.tarmac('logs', 'direct-flight-cost-service');
    expect(log.match(/Started direct-flight-cost-service/g)).toHaveLength(2);
    expect(log).not.toContain('Started gateway');
    const follower = sandbox.spawn('logs', 'launcher', '--follow', '--tail', '1');
    await eventually(() => expect(follower.output()).toMatch(/^launcher.* is up\n$/));
    await sandbox.tarmac('stop', 'trace-store');
    await eventually(() => expect(follower.output()).toMatch(/trace-store:\d+ was stopped/));
    await follower.stop();
  });

  it('restarts a crashed app and the database, but not what was stopped or killed on purpose', async () => {
    await sandbox.tarmac('kill', 'cost-service', '--port', String(sandbox.port('cost-service-2')));
    const victims = [...(await rowsOf('frontend')), ...(await rowsOf('postgres'))];
    for (const { pid } of victims) process.kill(pid!, 'SIGKILL');
    await eventually(async () => {
      const rows = await sandbox.status();
      expect(rows.filter(({ pid }) => victims.some((victim) => victim.pid === pid))).toEqual([]);
      expect(rows.filter(({ state }) => state !== 'running')).toMatchObject([
        { app: 'trace-store', state: 'stopped', pid: null },
        { app: 'cost-service', state: 'killed', pid: null },
      ]);
    });
    await eventually(async () => expect(await faresOn(gateway)).toEqual(LIVE_FARES));
  });

  it('scales up and down, and the registry agrees', async () => {
    await sandbox.tarmac('scale', 'cost-service', '3');
    const rows = await rowsOf('cost-service');
    expect(rows.map(({ state }) => state)).toEqual(['running', 'running', 'running']);
    expect(await registeredPorts('direct-flight-cost-service')).toEqual(rows.map(({ port }) => port));
    await sandbox.tarmac('scale', 'cost-service', '1');
    expect(await registeredPorts('direct-flight-cost-service')).toEqual([sandbox.port('cost-service')]);
  });

  it('passes on why a second connection service cannot share the embedded store', async () => {
    await expect(sandbox.tarmac('scale', 'connection-service', '2')).rejects.toThrow(/did not start[^]*mongodb/i);
    expect(await rowsOf('connection-service')).toMatchObject([{ state: 'running' }]);
  });

  it('is joined by an app that is run with its folder', async () => {
    const port = await freePort();
    await addFlight(gateway, 'Shared Air', 55);
    const guest = sandbox.spawn('run', 'cost-service', `--server.port=${port}`);
    await eventually(async () => expect(await registeredPorts('direct-flight-cost-service')).toContain(port));
    expect((await getJson(`http://127.0.0.1:${port}/direct-flight-costs`)).page.totalElements).toBe(4);
    await guest.stop();
  });

  it('is stopped and emptied by `reset`', async () => {
    const processes = await processesOf(sandbox);
    await sandbox.tarmac('reset');
    expect(survivors(processes)).toEqual([]);
    expect(await sandbox.status()).toEqual([]);
  });
});

describe('a sandbox in the foreground', () => {
  it('leaves no process when its launcher is killed, not even a frozen one', async () => {
    const launcher = await sandbox.up();
    expect(await faresOn(gateway)).toEqual(LIVE_FARES);
    const processes = await processesOf(sandbox);
    if (process.platform !== 'win32') process.kill((await rowsOf('gateway'))[0]!.pid!, 'SIGSTOP');
    await launcher.stop('SIGKILL');
    await eventually(() => expect(survivors(processes)).toEqual([]));
  });

  it('leaves no process after a Ctrl-C while it is starting', async () => {
    const launcher = sandbox.spawn(...sandbox.upArguments);
    await eventually(() => expect(launcher.output()).toContain('is up'));
    const processes = await processesOf(sandbox);
    await launcher.stop('SIGINT');
    await eventually(() => expect(survivors(processes)).toEqual([]));
    if (process.platform !== 'win32')
      expect([await launcher.exited, launcher.output()]).toEqual([0, expect.stringMatching(/Stopped.\n$/)]);
  });

  it('stops when its record is taken away, since nothing could stop it later', async () => {
    const launcher = sandbox.spawn(...sandbox.upArguments);
    await eventually(() => expect(launcher.output()).toContain('Starting the sandbox'));
    renameSync(join(sandbox.data, 'run'), join(sandbox.data, 'moved'));
    await launcher.exited;
    expect(launcher.output()).toMatch(/was deleted[^]*Stopped/);
  });

  it('names a taken port and the way round it', async () => {
    const squatter = await serve(() => {}, sandbox.port('postgres'));
    const message = new RegExp(`Port ${squatter.port}, which postgres needs, is in use[^]*--port-offset \\d+`);
    await expect(sandbox.tarmac(...sandbox.upArguments, '--detach')).rejects.toThrow(message);
    await squatter.close();
  });

  it.each([
    ['a syntax error', 'gateway.yml', '\nzuul: [unclosed\n', /gateway\.yml, line \d+/],
    ['a bad value', 'log-tracing.yml', '\nlogging.level.root: LOUD\n', /log-tracing\.yml[^]*LOUD/],
  ])('names the config file with %s, and leaves nothing running', async (_what, name, addition, message) => {
    const file = join(sandbox.config, name);
    const sound = readFileSync(file);
    appendFileSync(file, addition);
    await expect(sandbox.tarmac(...sandbox.upArguments).finally(() => writeFileSync(file, sound))).rejects.toThrow(
      message,
    );
    await expect(fetch(sandbox.url('config-server'))).rejects.toThrow();
    expect(await sandbox.status()).toEqual([]);
  });
});
