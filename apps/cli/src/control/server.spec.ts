import { afterAll, expect, it } from 'vitest';
import { httpRequest } from '#libs/core';
import { sendCommand, type LauncherCommand } from '#libs/sandbox';
import { serveControl } from './server.js';

const heard: LauncherCommand[] = [];
const control = await serveControl(async (command) => (heard.push(command), []));
const authorization = `Bearer ${control.token}`;
afterAll(() => control.close());

async function send(path: string, headers: Record<string, string>, method = 'POST') {
  heard.length = 0;
  return (await httpRequest(`http://127.0.0.1:${control.port}${path}`, { method, headers, timeoutMs: 30_000 })).status;
}

it('carries a command, text as text', async () => {
  const command = { action: 'kill', app: 'a&port=1 #', port: 9000 } as const;
  await sendCommand(control, command);
  expect(heard.at(-1)).toEqual(command);
});

it.each([
  ['no token', {}, 'POST'],
  ['a wrong token', { authorization: 'Bearer guess' }, 'POST'],
  ['a web page behind it', { authorization, origin: 'http://pages.test' }, 'POST'],
  ['a foreign host name', { authorization, host: 'pages.test' }, 'POST'],
  ['the method GET', { authorization }, 'GET'],
])('refuses a request with %s', async (_what, headers, method) => {
  expect([await send('/down', headers, method), heard]).toEqual([403, []]);
});

it.each(['/explode', '/scale?app=a', '/scale?app=a&count=-1', '/stop?app=a&port=x'])('refuses %s', async (path) => {
  expect([await send(path, { authorization }), heard]).toEqual([400, []]);
});
