import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { CodedError, messageOf, remove } from '#libs/core';
import { GATEWAY, urlOf } from '#libs/sandbox';
import { COMPOSE_SERVICE, EXEC_TARMAC, publishedUrl } from '../compose/environment.js';
import { addedPrograms } from '../programs/records.js';
import { settingsFolder } from '../settings-folder.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { workspace } from '../workspace/workspace.js';
import { type Features, isPlain } from './features.js';
import { planService } from './plan-service.js';

export interface NewOptions extends Features {
  readonly data: string;
  readonly port?: number;
  readonly config?: string;
}

/** All or nothing, and never over a file that is there. */
export function writeNewFiles(files: ReadonlyMap<string, string>, what: string = 'service'): void {
  const made: string[] = [];
  try {
    for (const [path, content] of files) {
      const folder = mkdirSync(dirname(path), { recursive: true });
      if (folder !== undefined) made.push(folder);
      writeFileSync(path, content, { flag: 'wx' });
      made.push(path);
    }
  } catch (cause) {
    for (const path of made) remove(path);
    throw new CodedError('CANNOT_WRITE', `Cannot make the ${what}: ${messageOf(cause)}. Nothing was changed.`, {
      cause,
    });
  }
}

export const shown = (path: string): string => (relative('.', path).startsWith('..') ? path : relative('.', path));

const mongoAdvice = (settingsFile: string): string =>
  `Only Compose brings a MongoDB. Otherwise start one, and set spring.data.mongodb.uri in ${shown(settingsFile)},\n` +
  'as in mongodb://127.0.0.1:27017. Until then the service starts, is DOWN, and answers 503.';

export function needCheckoutUnderCompose(command: string): void {
  if (!COMPOSE_SERVICE || workspace.isCheckout) return;
  throw new CodedError(
    'NO_CHECKOUT',
    `This container cannot write to the checkout. Use \`${EXEC_TARMAC} ${command}\`.`,
  );
}

export function newService(name: string, options: NewOptions): void {
  needCheckoutUnderCompose('new');
  const data = new DataFolder(options.data);
  const sandbox = liveClaim(data)?.sandbox;
  const configFolder = settingsFolder(data, options.config ?? sandbox?.configFolder);
  const { port, files } = planService(workspace, { ...options, name, configFolder, programs: addedPrograms(data) });
  writeNewFiles(files);

  const app = join(workspace.root, 'apps', name);
  const url = `${COMPOSE_SERVICE ? publishedUrl(GATEWAY) : urlOf(GATEWAY, sandbox?.offset ?? 0)}/${name}/`;
  const start =
    sandbox?.watch || COMPOSE_SERVICE
      ? 'The watching sandbox starts it by itself'
      : `${data.command(sandbox ? `start ${name}` : 'up --watch')} starts it`;
  const test = workspace.isCheckout
    ? `npm test apps/${name}/`
    : `node --test ${shown(join(app, 'test', 'app.test.mjs'))}`;
  const first = isPlain(options) ? 'app.controller.ts' : 'bookings.controller.ts';
  console.log(`Made ${name}, for port ${port}:\n`);
  for (const path of [...files.keys()].sort()) console.log(`  ${shown(path)}`);
  console.log(`\n${start}, and it then answers at ${url}`);
  console.log(
    `${COMPOSE_SERVICE ? 'With Node on the host, ' : ''}\`${test}\` tests it. Begin with ${shown(join(app, 'src', first))}.`,
  );
  if (options.db === 'mongo' && !COMPOSE_SERVICE) console.log(`\n${mongoAdvice(join(configFolder, `${name}.yml`))}`);
}
