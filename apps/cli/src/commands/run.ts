import { pathToFileURL } from 'node:url';
import { CodedError, silentLogger } from '#libs/core';
import { startPostgres } from '#libs/postgres';
import { type App, APPS, COST_SERVICE, entryOf, findAmong, POSTGRES } from '../catalog.js';
import { anyFreePort } from '../ports.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { asArguments, databaseWiring, peerWiring, type Wiring } from '../wiring.js';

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

/** Looks up what the user has set, through arguments, the environment or a file, without asking a config server. */
async function ownSettings(app: App, args: readonly string[]): Promise<(key: string) => string | undefined> {
  const { loadSettings } = await import('#libs/config');
  const argv = [...args.filter((arg) => !arg.startsWith(`--${REMOTE}=`)), `--${REMOTE}=false`];
  const settings = await loadSettings({ name: app.service, defaults: {}, argv, env: process.env, log: silentLogger });
  return (key) => settings.get(key);
}

const REMOTE = 'spring.cloud.config.enabled';

/** With no config server to name a database, and none named here, the cost service gets one of its own. */
async function ownDatabase(data: DataFolder, serverPort: number): Promise<Wiring> {
  data.adopt();
  const folder = data.store(POSTGRES.name, serverPort);
  const { port } = await startPostgres({ folder, port: await anyFreePort() });
  console.log(`spring.datasource.url is not set, so a PostgreSQL runs for this process alone, in ${folder}`);
  return databaseWiring(port);
}

/** Runs the app in this very process, so that signals, the pid and the exit code are the app's own. */
export async function run(name: string, args: readonly string[], dataBeforeName: string | undefined): Promise<void> {
  const app = findAmong(APPS, name);
  const { data: given = dataBeforeName, rest } = takeDataOption(args);
  const data = new DataFolder(given);
  const wiring: Wiring = {};
  if (given !== undefined || app === COST_SERVICE) {
    const own = await ownSettings(app, rest);
    const sandbox = given === undefined ? undefined : liveClaim(data)?.sandbox;
    const port = Number(own('server.port') ?? app.ports[0] + (sandbox?.offset ?? 0));
    if (given !== undefined) data.adopt();
    if (given !== undefined) wiring['tarmac.data-dir'] = data.store(app.name, sandbox ? undefined : port);
    if (sandbox) Object.assign(wiring, { 'server.port': port }, peerWiring(app, sandbox));
    else if (app === COST_SERVICE && own('spring.datasource.url') === undefined && rest.includes(`--${REMOTE}=false`)) {
      Object.assign(wiring, await ownDatabase(data, port));
    }
    for (const key of Object.keys(wiring)) if (own(key) !== undefined) delete wiring[key];
  }
  process.argv = [process.execPath, entryOf(app), ...asArguments(wiring), ...rest];
  await import(pathToFileURL(entryOf(app)).href);
}
