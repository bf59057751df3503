// What happens to a sandbox on a laptop without anyone meaning to break it. It runs from a copy of the checkout.
import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { remove } from '#libs/core';
import { eventually, startProcess, tempFolder, type TestProcess, type TestSandbox } from '#libs/testing';
import { copyCheckout, sandboxIn } from './support/checkout-copy.js';
import { useLongTimeouts } from './support/long-timeouts.js';

const checkout = tempFolder();
let sandbox: TestSandbox;
let launcher: TestProcess;

beforeAll(async () => {
  copyCheckout(checkout.path);
  sandbox = await sandboxIn(checkout.path);
  useLongTimeouts(sandbox);
  await sandbox.tarmac('new', 'seats', '--config', sandbox.config);
  launcher = await sandbox.up();
});
afterAll(() => sandbox?.remove().finally(checkout.remove));

const statusOf = async (path) => (await fetch(sandbox.url('gateway') + path)).status;
const tell = async (path, body = {}) =>
  (
    await fetch(`${sandbox.url('console')}/api/${path}`, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json' },
    })
  ).json();

it('names no setting of its own as one without effect', async () => {
  expect(await sandbox.tarmac('logs')).not.toContain('no effect');
});

it.skipIf(process.platform === 'win32')('ends its start with a command that can be pasted', async () => {
  const command = await eventually(() => /try `(.*)`/.exec(launcher.output())![1]!);
  const pasted = startProcess('sh', ['-c', command], { cwd: checkout.path });
  expect(await pasted.exited, pasted.output()).toBe(0);
  expect((await tell('heal')).started).toHaveLength(2);
});

it('names a misspelt key in an override', async () => {
  const { problems } = await tell('overrides', {
    service: 'cost-service',
    settings: { 'ribbon.ReadTimeot': 1, 'ribbon.ConnectTimeout': 5000 },
  });
  expect(problems).toEqual([
    'ribbon.ReadTimeot is not a known setting, so it has no effect. The nearest is ribbon.ReadTimeout',
  ]);
  await tell('heal');
});

it('keeps its routes while an editor saves gateway.yml again and again', async () => {
  const file = join(sandbox.config, 'gateway.yml');
  const text = readFileSync(file, 'utf8');
  const statuses = new Set();
  let isSaving = true;
  const asking = (async () => {
    while (isSaving) {
      statuses.add(await statusOf('/?format=json'));
      await fetch(`${sandbox.url('gateway')}/actuator/refresh`, { method: 'POST' });
    }
  })();
  for (let save = 0; save < 12; save++) {
    if (save % 2) writeFileSync(file, '');
    else renameSync(file, `${file}~`);
    await delay(20);
    writeFileSync(file, `${text}\n# ${save}`);
    await delay(300);
  }
  isSaving = false;
  await asking;
  expect([...statuses]).toEqual([200]);
});

it("routes neither to the platform's servers nor to an actuator when gateway.yml is left empty", async () => {
  writeFileSync(join(sandbox.config, 'gateway.yml'), '');
  await eventually(async () => expect(await statusOf('/direct-flight-cost-service/direct-flight-costs')).toBe(200));
  for (const path of [
    '/config-server/gateway/default',
    '/console/api/faults',
    '/log-tracing/api/v2/services',
    '/seats/actuator/env',
  ]) {
    expect(await statusOf(path), path).toBe(404);
  }
});

it('forgets a stopped service whose folder is deleted', async () => {
  await sandbox.tarmac('stop', 'seats');
  remove(join(checkout.path, 'apps/seats'));
  expect((await tell('heal')).problems).toEqual([]);
  expect((await sandbox.status()).map(({ app }) => app)).not.toContain('seats');
});

it('is read and stopped after a pull, with nothing installed or built', async () => {
  appendFileSync(join(checkout.path, 'package-lock.json'), '\n');
  appendFileSync(join(checkout.path, 'apps/cli/src/main.ts'), 'not TypeScript (');
  for (const command of ['status', 'logs', 'down'])
    expect(await sandbox.tarmac(command)).not.toMatch(/dependencies|Building/);
  expect(await launcher.exited).toBe(0);
  expect(existsSync(join(checkout.path, 'node_modules/commander'))).toBe(true);
});
