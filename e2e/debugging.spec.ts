// Stack traces and breakpoints, in a copy of the checkout that has a mistake in a shipped app and in a user's service.
import { once } from 'node:events';
import { appendFileSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { eventually, freePort, serve, STANDALONE, startProcess, tempFolder } from '#libs/testing';
import { copyCheckout } from './support/checkout-copy.js';

const { SourceMapConsumer } = createRequire(import.meta.url)('source-map-js');

const temp = tempFolder();
const checkout = join(realpathSync(temp.path), 'my checkout');
copyCheckout(checkout);
afterAll(temp.remove);

const PATIENCE_MS = 100_000;
const MISTAKE = `
interface TakesLinesThatTheJavaScriptLacks {
  readonly ticks: number;
}
setInterval(function tick() {
  console.log(new Error('Ticked').stack);
}, 200);
`;

const mainOf = (app: string) => join(checkout, 'apps', app, 'src', 'main.ts');
const lineOfMistake = (app: string) => readFileSync(mainOf(app), 'utf8').split('Ticked')[0]!.split('\n').length;
const tarmac = (...args: string[]) => startProcess(process.execPath, ['bin/tarmac.mjs', ...args], { cwd: checkout });

async function run(app: string, ...options: string[]) {
  const settings = Object.entries({ ...STANDALONE, 'server.port': await freePort() });
  const started = tarmac('run', app, ...options, ...settings.map(([key, value]) => `--${key}=${value}`));
  onTestFinished(() => started.stop());
  const prints = (text: string) => eventually(() => expect(started.output()).toContain(text), PATIENCE_MS);
  return { ...started, prints };
}

/** Speaks the protocol that VS Code and Chrome speak. */
async function attachDebugger(port: number) {
  const [target] = await (await fetch(`http://127.0.0.1:${port}/json`)).json();
  const socket = new WebSocket(target.webSocketDebuggerUrl);
  const messages: any[] = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  await once(socket, 'open');
  return {
    send: (method: string, params = {}) => socket.send(JSON.stringify({ id: messages.length, method, params })),
    close: () => socket.close(),
    event: (method: string, isWanted: (params: any) => boolean = () => true) =>
      eventually(() => messages.find((it) => it.method === method && isWanted(it.params)).params),
  };
}

beforeAll(async () => {
  const made = tarmac('new', 'probe-seats');
  expect(await made.exited, made.output()).toBe(0);
  for (const app of ['registry', 'probe-seats']) appendFileSync(mainOf(app), MISTAKE);
});

describe.each([
  ['registry', 'registry.bundle.js'],
  ['probe-seats', 'probe-seats/src/main.js'],
])('%s', (app, script) => {
  it('names the line of the TypeScript in a stack trace', async () => {
    await (await run(app)).prints(`(${mainOf(app)}:${lineOfMistake(app)}:15)`);
  });

  it('stops at a breakpoint in the TypeScript, with a debugger on loopback', async () => {
    const port = await freePort();
    const started = await run(app, `--inspect=${port}`);
    await started.prints('Ticked');
    expect(started.output()).toContain(`Debugger listening on ws://127.0.0.1:${port}/`);

    const session = await attachDebugger(port);
    session.send('Debugger.enable');
    const { scriptId, url, sourceMapURL } = await session.event('Debugger.scriptParsed', (it) =>
      it.url.endsWith(script),
    );
    const mapFile = fileURLToPath(new URL(sourceMapURL, url.startsWith('file:') ? url : pathToFileURL(url)));
    const map = new SourceMapConsumer(JSON.parse(readFileSync(mapFile, 'utf8')));
    const source = map.sources.find((path: string) => resolve(dirname(mapFile), path) === mainOf(app));
    const { line } = map.generatedPositionFor({ source, line: lineOfMistake(app), column: 2 });
    session.send('Debugger.setBreakpoint', { location: { scriptId, lineNumber: line - 1 } });
    const { callFrames } = await session.event('Debugger.paused');
    session.close();
    expect(callFrames[0].functionName).toBe('tick');
  });
});

it("refuses a debugger's port that is taken", async () => {
  const rival = await serve(() => {});
  onTestFinished(rival.close);
  const started = await run('registry', `--inspect=${new URL(rival.url).port}`);
  expect([await started.exited, started.output()]).toEqual([1, expect.stringContaining('is in use')]);
});

it('`run --watch` outlasts a mistake, and restarts the app when it or one of its libs is saved', async () => {
  const started = await run('probe-seats', '--watch');
  await started.prints(`(${mainOf('probe-seats')}:${lineOfMistake('probe-seats')}:15)`);
  const source = readFileSync(mainOf('probe-seats'), 'utf8');
  appendFileSync(mainOf('probe-seats'), "import './nothing.js';");
  await started.prints('does not build');
  writeFileSync(mainOf('probe-seats'), source.replace('Ticked', 'Mended'));
  await started.prints('Mended');
  appendFileSync(join(checkout, 'libs/patterns/breaker/src/index.ts'), "console.log('From the lib');");
  await eventually(() => expect(started.output()).toMatch(/From the lib[^]*Started probe-seats/), 200_000);
  await started.stop();
  if (process.platform !== 'win32') expect(await started.exited).toBe(0);
}, 400_000);
