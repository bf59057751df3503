import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { App } from '#libs/sandbox';
import { choosePort } from '../workspace/choose-port.js';
import { SERVICE_FILE, type Workspace } from '../workspace/workspace.js';
import { checkFeatures, databaseOf, type Features, isPlain, sourcesFor } from './features.js';
import { render } from './render.js';
import { checkServiceName } from './service-name.js';

interface ServiceWish extends Features {
  readonly name: string;
  readonly port?: number;
  /** The folder that the config server serves. */
  readonly configFolder: string;
  /** Those of `tarmac add`, whose names and ports are taken too. */
  readonly programs?: readonly App[];
}

interface ServicePlan {
  readonly port: number;
  /** The content of each new file, by its full path, in the order of writing. */
  readonly files: ReadonlyMap<string, string>;
}

/** What a checkout has anyway. */
const WORKSPACE_FILES = ['package.json', 'tsconfig.base.json', 'tsconfig.json', '.gitignore'];

/** Decides the files of a new service, and writes nothing. `tarmac new` and the Nx generator both carry this out. */
export function planService(workspace: Workspace, wish: ServiceWish): ServicePlan {
  const { root, isCheckout } = workspace;
  const { name, configFolder, db, events = false, programs = [] } = wish;
  checkServiceName(name, root, configFolder, programs);
  checkFeatures(name, wish);
  const port = choosePort([...workspace.apps(), ...programs], wish.port);
  const kinds = { checkout: isCheckout, postgres: db === 'postgres', mongo: db === 'mongo', events };
  const database = db === undefined ? '' : databaseOf(name);
  const values = { name, port, database, libs: isCheckout ? '#libs' : 'tarmac', ...kinds };
  const files = new Map<string, string>();
  const add = (folder: string, file: string, template = file.replace(/^\./, '')): unknown =>
    files.set(join(folder, file), render(template, values));

  const app = join(root, 'apps', name);
  const test = isPlain(wish) ? undefined : 'full/test';
  for (const [file, template] of sourcesFor(wish)) add(join(app, 'src'), file, template);
  if (isCheckout) {
    add(join(app, 'src'), 'app.spec.ts', test);
    add(app, 'project.json');
  } else {
    add(join(app, 'test'), 'app.test.mjs', test);
    for (const file of WORKSPACE_FILES) if (!existsSync(join(root, file))) add(root, file);
  }
  add(configFolder, `${name}.yml`, isPlain(wish) ? 'settings.yml' : 'full/settings.yml');
  // Last, as it is what makes the folder a service.
  add(app, SERVICE_FILE);
  return { port, files };
}
