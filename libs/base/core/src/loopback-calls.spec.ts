import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT, serve, startProcess } from '#libs/testing';
import { httpRequest } from './http-request.js';

async function server(listener) {
  const started = await serve(listener);
  onTestFinished(started.close);
  return started;
}

it.each([
  ['PUT', 'fine'],
  ['POST', 'socket hang up'],
])('sends a %s on a connection that closes as it is reused, and gets %j', async (method, outcome) => {
  const used = new WeakSet();
  const { url } = await server(({ socket }, response) =>
    used.has(socket) ? socket.destroy() : (used.add(socket), response.end('fine')),
  );
  const call = () =>
    httpRequest(url, { method, body: 'x', timeoutMs: 30_000 }).then(
      ({ body }) => String(body),
      ({ message }) => message,
    );
  await call();
  await new Promise(setImmediate);
  expect(await call()).toBe(outcome);
});

// Node 20 has no such variable. The newest Node, on which CI runs this too, does.
it('goes to this machine directly, whatever proxy the environment names', async () => {
  const [proxy, own] = await Promise.all(['proxy', 'own'].map((name) => server((_, response) => response.end(name))));
  const core = JSON.stringify(pathToFileURL(join(ROOT, 'dist/libs/base/core/src/index.js')));
  const script = `console.log('from ' + (await (await import(${core})).httpRequest('${own.url}', { timeoutMs: 30000 })).body)`;
  const env = { NODE_USE_ENV_PROXY: '1', HTTP_PROXY: proxy.url, http_proxy: proxy.url, NO_PROXY: '', no_proxy: '' };
  const caller = startProcess(process.execPath, ['--input-type=module', '-e', script], {
    env: { ...process.env, ...env },
  });
  await caller.exited;
  expect(caller.output()).toContain('from own');
});
