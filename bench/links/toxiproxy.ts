import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { httpRequest } from '#libs/core';
import { eventually, freePort, ROOT, startProcess, type TestProcess } from '#libs/testing';

export const VERSION = 'v2.11.0';

/** Builds it with Go the first time. */
async function program(): Promise<string> {
  const folder = join(ROOT, 'node_modules', '.cache', 'tarmac', `toxiproxy-${VERSION}`);
  const file = join(folder, process.platform === 'win32' ? 'server.exe' : 'server');
  if (existsSync(file)) return file;
  console.log(`Building Toxiproxy ${VERSION}...\n`);
  mkdirSync(folder, { recursive: true });
  const args = ['install', `github.com/Shopify/toxiproxy/v2/cmd/server@${VERSION}`];
  const go = startProcess('go', args, { env: { ...process.env, GOBIN: folder } });
  if ((await go.exited) !== 0) throw new Error(`Go could not build Toxiproxy:\n${go.output()}`);
  return file;
}

/** One proxy with no toxics. */
export async function startToxiproxy(port: number, targetPort: number): Promise<TestProcess> {
  const apiPort = await freePort();
  const started = startProcess(await program(), ['-host', '127.0.0.1', '-port', String(apiPort)]);
  const body = JSON.stringify({ name: 'echo', listen: `127.0.0.1:${port}`, upstream: `127.0.0.1:${targetPort}` });
  await eventually(async () => {
    const reply = await httpRequest(`http://127.0.0.1:${apiPort}/proxies`, { method: 'POST', body, timeoutMs: 5000 });
    if (reply.status !== 201) throw new Error(`Toxiproxy answered ${reply.status}: ${reply.body.toString()}`);
  });
  return started;
}
