import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { CodedError } from '#libs/core';
import { type App, APPS } from '#libs/sandbox';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { asArguments, peerWiring, type Wiring } from '../wiring.js';
import { workspace } from '../workspace/workspace.js';

/** `--data` is the command's own; every other argument is the app's. */
function takeDataOption(args: readonly string[]): { data: string | undefined; rest: string[] } {
  const rest = [...args];
  const index = rest.findIndex((arg) => arg === '--data' || arg.startsWith('--data='));
  if (index < 0) return { data: undefined, rest };
  const [option = '', value] = rest.splice(index, rest[index] === '--data' ? 2 : 1);
  const data = value ?? option.slice('--data='.length);
  if (data === '' || data.startsWith('--')) throw new CodedError('BAD_OPTION', '--data needs a folder.');
  return { data, rest };
}

/** The app keeps its files in that folder, and joins the sandbox that runs there, if one does. */
function wiringFor(app: App, data: DataFolder): Wiring {
  data.adopt();
  const sandbox = liveClaim(data)?.sandbox;
  const peers = sandbox && { 'server.port': app.ports[0] + sandbox.offset, ...peerWiring(app, sandbox, data) };
  return { 'tarmac.data-dir': data.store(app.name), ...peers };
}

const keyOf = (argument: string): string => argument.replace(/=.*|[-_]/gs, '').toLowerCase();

/** Runs the app in this very process, so that signals, the pid and the exit code are the app's own. */
export async function run(name: string, args: readonly string[], dataBeforeName: string | undefined): Promise<void> {
  const app = workspace.find(APPS, name);
  const { data = dataBeforeName, rest } = takeDataOption(args);
  const wired = data === undefined ? [] : asArguments(wiringFor(app, new DataFolder(data)));
  const userKeys = rest.map(keyOf);
  const entry = workspace.entryOf(app);
  await workspace.prepare();
  process.argv = [process.execPath, entry, ...wired.filter((arg) => !userKeys.includes(keyOf(arg))), ...rest];
  // `import` would first scan the whole bundle for its exports.
  if (entry.endsWith('.cjs')) createRequire(import.meta.url)(entry);
  else await import(pathToFileURL(entry).href);
}
