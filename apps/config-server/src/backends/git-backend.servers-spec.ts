import { existsSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, it } from 'vitest';
import { findSources, Settings } from '#libs/config';
import { ManualClock, silentLogger } from '#libs/core';
import { eventually, gitRepository, serve, startApp, tempFolder } from '#libs/testing';
import { serverSettings } from '../server-settings.js';
import { GitBackend } from './git-backend.js';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

function repositoryOn(branch?) {
  const repository = gitRepository(branch);
  cleanups.push(repository.remove);
  return repository;
}

async function backendOn(uri, git = {}) {
  const clock = new ManualClock();
  const backend = new GitBackend(
    uri,
    Settings.of({ 'spring.cloud.config.server.git': git }).bind(serverSettings).git,
    clock,
    silentLogger,
  );
  cleanups.push(() => backend.close());
  await backend.open();
  const read = async (label?, name = 'fares') => {
    const { folders, version } = await backend.locate({ applications: [name], profiles: ['dev'], label });
    return {
      version,
      values: (await findSources(folders, [name], ['dev'])).map(({ properties }) => properties.get('v').value),
    };
  };
  return { backend, clock, read };
}

it('serves branches, tags and commits side by side, each with its commit id', async () => {
  const repository = repositoryOn();
  const first = repository.commit({ 'fares.yml': 'v: 1' });
  repository.git('tag', '--annotate', '--message', 'One', 'v1');
  const second = repository.commit({ 'fares.yml': 'v: 2' });
  repository.git('checkout', '-b', 'feature/x');
  const third = repository.commit({ 'fares.yml': 'v: 3' });
  repository.write('fares.yml', 'v: not committed');

  const { read } = await backendOn(pathToFileURL(repository.path).href);
  expect(await Promise.all([undefined, 'v1', first.slice(0, 8), 'feature/x'].map((label) => read(label)))).toEqual([
    { version: second, values: [2] },
    { version: first, values: [1] },
    { version: first, values: [1] },
    { version: third, values: [3] },
  ]);
  for (const label of ['none', 'abcdef12', '--help', 'main~1'])
    await expect(read(label)).rejects.toMatchObject({ code: 'NO_SUCH_LABEL' });
});

it('follows a push, a forced push and a deleted branch, and falls back to master', async () => {
  const repository = repositoryOn('master');
  const first = repository.commit({ 'fares.yml': 'v: 1' });
  repository.git('branch', 'old');
  const { read } = await backendOn(repository.path);
  expect((await read('old')).values).toEqual([1]);
  repository.commit({ 'fares.yml': 'v: 2' });
  expect((await read()).values).toEqual([2]);
  repository.git('reset', '--hard', first);
  repository.git('branch', '--delete', 'old');
  expect((await read()).values).toEqual([1]);
  await expect(read('old')).rejects.toThrow('has no branch, tag or commit old');
});

it('fetches no more often than the refresh rate, unless it is told of a change', async () => {
  const repository = repositoryOn();
  repository.commit({ 'fares.yml': 'v: 1' });
  const { backend, clock, read } = await backendOn(repository.path, { 'refresh-rate': 60, 'clone-on-start': true });
  repository.commit({ 'fares.yml': 'v: 2' });
  expect((await read()).values).toEqual([1]);
  clock.advanceMs(60_000);
  expect((await read()).values).toEqual([2]);
  repository.commit({ 'fares.yml': 'v: 3' });
  backend.invalidate();
  expect((await read()).values).toEqual([3]);
});

it('searches subfolders, follows links only within the repository, and refuses a large file', async () => {
  const repository = repositoryOn();
  const outside = tempFolder({ 'secret.yml': 'v: outside' });
  cleanups.push(outside.remove);
  symlinkSync(join(outside.path, 'secret.yml'), join(repository.path, 'out.yml'));
  symlinkSync('other/fares.yml', join(repository.path, 'in.yml'));
  repository.commit({
    'fares.yml': 'v: root',
    'team-a/fares.yml': 'v: team',
    'fares/application.yml': 'v: own',
    'other/fares.yml': 'v: other',
    'big.yml': `v: ${'x'.repeat(2 ** 20)}`,
  });
  const { read } = await backendOn(repository.path, { 'search-paths': 'team-*,{application}' });
  expect((await read()).values).toEqual(['own', 'team', 'root']);
  expect([(await read('main', 'in')).values, (await read('main', 'out')).values]).toEqual([['other'], []]);
  await expect(read('main', 'big')).rejects.toThrow('big.yml is larger than the limit of 1 MB');
});

it('serves its last copy while the remote is away, also after a restart, and touches nothing else in basedir', async () => {
  const [repository, basedir] = [repositoryOn(), tempFolder({ 'mine.txt': 'keep' })];
  cleanups.push(basedir.remove);
  repository.commit({ 'fares.yml': 'v: 1' });
  const before = await backendOn(repository.path, { basedir: basedir.path });
  await before.read();
  await before.backend.close();
  renameSync(join(repository.path, '.git'), join(repository.path, 'away'));

  expect((await (await backendOn(repository.path, { basedir: basedir.path })).read()).values).toEqual([1]);
  expect(existsSync(join(basedir.path, 'mine.txt'))).toBe(true);
  await expect(backendOn(repository.path, { 'clone-on-start': true })).rejects.toThrow(
    `Cannot fetch ${repository.path}`,
  );
});

it('signs in at an HTTP remote, and keeps the password out of its errors', async () => {
  const repository = repositoryOn();
  repository.commit({ 'fares.yml': 'v: 1' });
  repository.git('update-server-info');
  const remote = await serve(({ url, headers }, response) => {
    const file = join(repository.path, '.git', url.split('?')[0]);
    if (headers.authorization !== `Basic ${btoa('ops:s3cret')}`)
      response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    else if (existsSync(file)) response.end(readFileSync(file));
    else response.writeHead(404).end();
  });
  cleanups.push(remote.close);
  expect((await (await backendOn(remote.url, { username: 'ops', password: 's3cret' })).read()).values).toEqual([1]);
  const refused = (await backendOn(remote.url.replace('//', '//ops:wrong-pass@'))).read();
  await expect(refused).rejects.toThrow(`Cannot fetch ${remote.url}: Authentication failed`);
  await expect(refused).rejects.not.toThrow('wrong-pass');
});

it('gives up on a remote that never answers', async () => {
  let asked = false;
  const remote = await serve(() => (asked = true));
  cleanups.push(remote.close);
  const { clock, read } = await backendOn(remote.url, { timeout: 600 });
  const reading = read();
  await eventually(() => expect(asked).toBe(true));
  clock.advanceMs(600_000);
  await expect(reading).rejects.toThrow('git fetch was silent for 600000 ms');
});

it('is chosen by git.uri, answers 404 for an unknown label, and leaves no copy behind', async () => {
  const [repository, temporary] = [repositoryOn(), tempFolder()];
  cleanups.push(temporary.remove);
  const version = repository.commit({ 'fares.yml': 'v: 1', 'motd.txt': 'v is ${v}' });
  const env = { ...process.env, TMPDIR: temporary.path };
  const server = await startApp('config-server', { 'spring.cloud.config.server.git.uri': repository.path }, { env });
  cleanups.push(server.stop);
  expect(await (await fetch(`${server.url}/fares/dev`)).json()).toMatchObject({
    version,
    propertySources: [{ source: { v: 1 } }],
  });
  expect(await (await fetch(`${server.url}/fares/dev/main/motd.txt`)).text()).toBe('v is 1');
  expect((await fetch(`${server.url}/fares/dev/none`)).status).toBe(404);
  const copies = () => readdirSync(temporary.path).filter((name) => name.startsWith('tarmac-config-'));
  expect(copies()).toHaveLength(1);
  await server.stop();
  expect(copies()).toEqual([]);
});
