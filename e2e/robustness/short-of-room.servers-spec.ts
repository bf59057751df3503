// Apps on a machine that is short of disk or of open files. It needs Linux's prlimit.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import {
  bundleOf,
  eventually,
  freePort,
  ROOT,
  serve,
  STANDALONE,
  startApp,
  startProcess,
  tempFolder,
  untilStarted,
} from '#libs/testing';
import { limitFileSize } from '../../bench/stress/full-disk.js';

function folder() {
  const temp = tempFolder();
  onTestFinished(temp.remove);
  return temp;
}

it('refuses a flight that does not fit, in memory and on disk alike, and opens with all the others', async () => {
  const data = folder().path;
  let app = await startApp('connection-service', { 'tarmac.data-dir': data });
  onTestFinished(() => app.stop());
  const send = async (method, id, airline?) => {
    const flight = {
      airline,
      departureAirport: 'Zürich',
      arrivalAirport: 'Oslo',
      departureTime: '2030-01-07T09:30Z',
      arrivalTime: '2030-01-07 12:30+01',
    };
    const init = airline && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(flight) };
    return (await fetch(`${app.url}/direct-flight-connections/${id}`, { method, ...init })).status;
  };
  const listed = async () => {
    const { _embedded, page } = await (await fetch(`${app.url}/direct-flight-connections?sort=airline`)).json();
    return {
      airlines: Object.values(_embedded)
        .flat()
        .map(({ airline }) => airline),
      total: page.totalElements,
    };
  };
  expect([await send('PUT', 'a', 'Kept'), await send('PUT', 'b', 'Also kept')]).toEqual([201, 201]);
  const before = await listed();

  limitFileSize(app.pid, statSync(join(data, 'connections.nedb')).size + 10);
  expect([await send('PUT', 'c', 'Refused'), await send('PUT', 'a', 'Changed'), await send('DELETE', 'b')]).toEqual([
    503, 503, 503,
  ]);
  expect(await listed()).toEqual(before);

  limitFileSize(app.pid, 'unlimited');
  await eventually(async () => expect(await send('PUT', 'd', 'Zuletzt')).toBe(201));
  const after = await listed();
  expect(after.total).toBe(before.total + 1);
  await app.stop('SIGKILL');
  app = await startApp('connection-service', { 'tarmac.data-dir': data });
  expect(await listed()).toEqual(after);
  expect(app.output()).not.toContain('unfinished');
});

it('frees a full disk with `tarmac reset`', () => {
  const temp = folder();
  temp.write('tarmac-sandbox.txt', '');
  const store = temp.write('stores/postgres/data/PG_VERSION', '18');
  execFileSync('prlimit', ['--fsize=0', process.execPath, join(ROOT, 'bin/tarmac.mjs'), 'reset', '--data', temp.path]);
  expect(existsSync(store)).toBe(false);
});

it('names the file for which `tarmac up` finds no room', () => {
  const temp = folder();
  temp.write('tarmac-sandbox.txt', '');
  const command = [process.execPath, join(ROOT, 'bin/tarmac.mjs'), 'up', '--data', temp.path];
  const { status, stderr } = spawnSync('prlimit', ['--fsize=0', ...command], { encoding: 'utf8', timeout: 60_000 });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^The disk is full, so .*launcher-\d+.json was not written/),
  ]);
});

it('sheds clients when the gateway may open 256 files, names the limit, and blames no service', async () => {
  const service = await serve((_, response) => setTimeout(() => response.end(), 50));
  const port = await freePort();
  const settings = {
    'server.port': port,
    'zuul.routes.svc': '/svc/**',
    'zuul.semaphore.max-semaphores': 1000,
    'ribbon.listOfServers': service.url,
    'ribbon.MaxConnectionsPerHost': 1000,
    'ribbon.MaxTotalConnections': 1000,
    'ribbon.ConnectTimeout': 60_000,
    'ribbon.ReadTimeout': 60_000,
  };
  const gateway = startProcess('prlimit', [
    '--nofile=256',
    process.execPath,
    bundleOf('gateway'),
    ...Object.entries({ ...STANDALONE, ...settings }).map(([key, value]) => `--${key}=${value}`),
  ]);
  onTestFinished(() => gateway.stop().then(service.close));
  await untilStarted('gateway', gateway, /Started /, 80_000);

  const agent = new Agent({ keepAlive: true });
  const outcomes = new Set();
  const ask = () =>
    new Promise((resolve) =>
      get({ host: '127.0.0.1', port, path: '/svc/a', agent }, (reply) =>
        reply.toArray().then(
          (body) => resolve(reply.statusCode === 200 ? 'served' : JSON.parse(body.join('')).cause),
          () => resolve('closed'),
        ),
      ).on('error', () => resolve('closed')),
    );
  await Promise.all(
    Array.from({ length: 400 }, async () => {
      for (let round = 0; round < 10; round++) outcomes.add(await ask());
    }),
  );
  agent.destroy();
  outcomes.delete('closed');
  expect(outcomes).toEqual(new Set(['served', 'OUT_OF_SOCKETS']));
  expect(gateway.output()).toMatch(/WARN.*only 256 open files.*ulimit -n/);
  expect(gateway.output()).not.toMatch(/marked down|OPEN/);
  await eventually(async () => expect(await ask()).toBe('served'));
  agent.destroy();
});
