import { pathToFileURL } from 'node:url';
import { CodedError } from '#libs/core';
import { type NestApp, NEST_APPS } from '#libs/sandbox';
import { portProblem } from '../ports.js';
import { ProgramRecords } from '../programs/records.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { asArguments, peerWiring, type Wiring } from '../wiring.js';
import { workspace } from '../workspace/workspace.js';

export interface RunOptions {
  readonly data?: string;
  readonly watch?: boolean;
  /** The debugger's port. */
  readonly inspect?: number;
}

/** Whoever reaches a debugger can run any code, so it is never opened to a network. */
const DEBUGGER_HOST = '127.0.0.1';

/** The app keeps its files in that folder, and joins the sandbox that runs there, if one does. */
function wiringFor(app: NestApp, data: DataFolder): Wiring {
  data.adopt();
  const sandbox = liveClaim(data)?.sandbox;
  const peers = sandbox && { 'server.port': app.ports[0] + sandbox.offset, ...peerWiring(app, sandbox, data) };
  return { 'tarmac.data-dir': data.store(app.name), ...peers };
}

const keyOf = (argument: string): string => argument.replace(/=.*|[-_]/gs, '').toLowerCase();

/** Without `--watch` the app runs in this very process, so that signals, the pid and the exit code are its own. */
export async function run(name: string, rest: readonly string[], { data, watch, inspect }: RunOptions): Promise<void> {
  const folder = new DataFolder(data);
  if (ProgramRecords.in(folder).names().includes(name)) {
    const ways = `${folder.command(`start ${name}`)} starts it. To run it yourself, add it with --url instead`;
    throw new CodedError('NOT_RUNNABLE', `${name} is an added program, and needs its sidecar. ${ways}.`);
  }
  const app = workspace.find(NEST_APPS, name);
  const wired = data === undefined ? [] : asArguments(wiringFor(app, folder));
  const userKeys = rest.map(keyOf);
  const args = [...wired.filter((arg) => !userKeys.includes(keyOf(arg))), ...rest];
  const problem = inspect && (await portProblem(inspect));
  if (problem)
    throw new CodedError('BAD_PORT', `Port ${inspect} ${problem}. Give the debugger another: --inspect=<port>.`);
  await workspace.prepare();

  if (watch) {
    const env = inspect
      ? { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --inspect=${DEBUGGER_HOST}:${inspect}` }
      : {};
    return (await import('../watch/watch-app.js')).watchApp(app, args, env);
  }
  if (inspect) (await import('node:inspector')).open(inspect, DEBUGGER_HOST);
  const entry = workspace.entryOf(app);
  process.argv = [process.execPath, entry, ...args];
  await import(pathToFileURL(entry).href);
}
