import { fork } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { launchApp, STANDALONE } from '#libs/testing';

const OWN = fileURLToPath(new URL('../../test/own-factory.mjs', import.meta.url));

it('starts and stops an app with its own NestFactory as any other', async () => {
  const args = Object.entries(STANDALONE).map(([key, value]) => `--${key}=${value}`);
  const app = fork(OWN, args, { env: { ...process.env, TARMAC_LAUNCHER: 'true' }, execArgv: [], silent: true });
  onTestFinished(() => void app.kill('SIGKILL'));
  const output = text(app.stdout!);
  const [{ port }] = await once(app, 'message');
  expect((await fetch(`http://127.0.0.1:${port}/actuator/health`)).status).toBe(200);
  app.send('shutdown');
  // On Windows the process ends after its last request, without the hooks that wait for a signal.
  expect(await output).toContain(process.platform === 'win32' ? 'Started own' : 'Closed the database');
});

it('names a bad setting of such an app once, with no stack', async () => {
  const app = launchApp(OWN, { 'server.port': 'soon' });
  expect(await app.exited).toBe(1);
  expect(app.output()).toMatch(/^[^\n]*server\.port is "soon"[^\n]*\n$/);
});
