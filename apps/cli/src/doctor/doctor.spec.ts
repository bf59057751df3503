import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ROOT, serve, startProcess, tempFolder, TestSandbox } from '#libs/testing';
import { checkMemory, checkNode, checkOpenFiles, checkSystem } from './machine.js';
import { checkPostgres } from './postgres.js';
import { type Answer, askWithin, checkDocker, checkK6 } from './programs.js';

it.each([
  ['20.19.0', 'linux', 'x64', true, 'ok'],
  ['24.11.0', 'darwin', 'arm64', false, 'ok'],
  ['24.1.0', 'darwin', 'arm64', false, 'warning'],
  ['22.12.0', 'win32', 'x64', false, 'warning'],
  ['23.5.0', 'linux', 'x64', true, 'warning'],
  ['20.18.3', 'linux', 'x64', true, 'problem'],
  ['22.11.0', 'win32', 'x64', false, 'warning'],
  ['22.12.0', 'linux', 'x64', false, 'problem'],
  ['22.12.0', 'win32', 'arm64', false, 'problem'],
] as const)('judges Node %s on %s %s (glibc: %s) as %s', (version, platform, arch, hasGlibc, status) => {
  expect(checkNode({ version, platform, arch, hasGlibc }).status).toBe(status);
});

it.each([
  [8000, 4000, false, 'ok'],
  [8000, undefined, false, 'ok'],
  [8000, 900, false, 'warning'],
  [8000, 900, true, 'ok'],
  [1024, 1000, true, 'warning'],
  [512, 500, false, 'problem'],
])('judges %i MB with %s available (running: %s) as %s', (totalMb, availableMb, isRunning, status) => {
  expect(checkMemory({ totalMb, availableMb }, isRunning).status).toBe(status);
});

it.each([
  [{ platform: 'darwin', release: '21.6.0' }, 'problem', 'macOS 13'],
  [{ platform: 'darwin', release: '22.1.0' }, 'ok', 'darwin'],
  [{ platform: 'linux', release: '6.1', hasAvx: false }, 'warning', 'without AVX'],
  [{ platform: 'linux', release: '6.1', hasAvx: true }, 'ok', 'linux'],
] as const)('judges the system %j as %s', (facts, status, words) => {
  expect(checkSystem({ openFiles: Infinity, ...facts })).toMatchObject({
    status,
    detail: expect.stringContaining(words),
  });
});

it('warns of a low limit on open files', () => {
  const judged = [256, 4096, Infinity].map((openFiles) =>
    checkOpenFiles({ platform: 'linux', release: '', openFiles }),
  );
  expect(judged).toMatchObject([
    { status: 'warning', fix: expect.stringContaining('ulimit -n') },
    { status: 'ok' },
    { status: 'ok' },
  ]);
});

it('gives the reason for which PostgreSQL does not start', async () => {
  const finding = await checkPostgres(() => Promise.reject(new Error('It needs a runtime')));
  expect(finding).toMatchObject({ status: 'problem', detail: 'It needs a runtime' });
});

it('says so when a program gives no answer', async () => {
  expect(await askWithin(50)(process.execPath, '-e', 'setInterval(() => {}, 1000)')).toEqual({ outcome: 'silent' });
  const silent = async (): Promise<Answer> => ({ outcome: 'silent' });
  for (const check of [checkDocker, checkK6]) expect((await check(silent)).detail).toContain('no answer in time');
});

// The stand-ins are shell scripts, which Windows cannot run.
describe.skipIf(process.platform === 'win32')('tarmac doctor', () => {
  /** The PATH holds the stand-ins alone, so no real Docker or k6 is ever asked. */
  async function doctor(programs: Record<string, string>, ...args: string[]) {
    const folder = tempFolder();
    onTestFinished(folder.remove);
    for (const [name, script] of Object.entries(programs)) chmodSync(folder.write(name, `#!/bin/sh\n${script}`), 0o755);
    const options = { cwd: folder.path, env: { ...process.env, PATH: folder.path } };
    const command = startProcess(process.execPath, [join(ROOT, 'bin/tarmac.mjs'), 'doctor', ...args], options);
    return { code: await command.exited, output: command.output() };
  }

  async function freeOffset() {
    const { offset, folder } = await TestSandbox.create();
    folder.remove();
    return offset;
  }

  const docker = (compose: string, engine: string) =>
    `case $1 in --version) echo 'Docker version 27.3.1, build ce12230';; compose) ${compose};; *) ${engine};; esac`;
  const COMPOSE = `echo 'Docker Compose version v2.29.7'`;
  const fail = (words: string) => `echo '${words}' >&2; exit 1`;

  it.each([
    [
      { docker: docker(COMPOSE, 'echo 27.3.1'), k6: `echo 'k6 v1.2.0 (go1.24.5, linux/amd64)'` },
      { status: 'ok', detail: '27.3.1, with Compose 2.29.7' },
      { status: 'ok', detail: '1.2.0' },
    ],
    [
      { docker: docker(fail('no such command'), fail('Cannot connect')), k6: `echo 'k6 v0.54.0 (go1.23.1)'` },
      {
        detail: expect.stringMatching(/Cannot connect.*compose. is missing/),
        fix: expect.stringMatching(/Start Docker.*Install Compose/),
      },
      { status: 'warning', detail: expect.stringContaining('0.54.0 is too old') },
    ],
    [
      { docker: docker(`echo 'Docker Compose version v2.3.3'`, 'echo 27.3.1') },
      { status: 'warning', detail: expect.stringContaining('Compose 2.3.3 is too old') },
      { status: 'warning' },
    ],
    [
      { docker: docker(COMPOSE, fail('permission denied while trying to connect')), k6: fail('bad library') },
      { status: 'warning', fix: expect.stringContaining('usermod') },
      { status: 'warning', detail: expect.stringContaining('bad library') },
    ],
  ])('reads what Docker and k6 answer (%#)', async (programs, ofDocker, ofK6) => {
    const { output } = await doctor(programs, '--json', '--port-offset', String(await freeOffset()));
    expect(JSON.parse(output.slice(output.search(/^\[/m))).slice(-3)).toMatchObject([
      { check: 'postgres', status: 'ok' },
      { check: 'docker', ...ofDocker },
      { check: 'k6', ...ofK6 },
    ]);
  });

  it('fails for a taken port, and not for what is optional', async () => {
    const offset = await freeOffset();
    const squatter = await serve(() => {}, 8769 + offset);
    onTestFinished(() => squatter.close());
    const { code, output } = await doctor({}, '--port-offset', String(offset));
    expect(output).toMatch(new RegExp(`problem +ports[^]*Port ${squatter.port}, which gateway needs, is in use`));
    expect(output).toMatch(/Fix: Stop that program.*--port-offset \d+/);
    expect(output).toMatch(/warning +docker +Not installed.*\n +Fix: Install.*\nwarning +k6 +Not installed.*\n +Fix: /);
    expect(output).toContain('1 problem keeps');
    expect(code).toBe(1);
  });
});
