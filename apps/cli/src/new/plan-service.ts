import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CodedError } from '#libs/core';
import type { App } from '#libs/sandbox';
import { HIGHEST_PORT, LOWEST_PORT, SERVICE_FILE, type Workspace } from '../workspace/workspace.js';
import { checkServiceName } from './service-name.js';

interface ServiceWish {
  readonly name: string;
  readonly port?: number;
  /** The folder that the config server serves. */
  readonly configFolder: string;
}

interface ServicePlan {
  readonly port: number;
  /** The content of each new file, by its full path, in the order of writing. */
  readonly files: ReadonlyMap<string, string>;
}

const FIRST_PORT = 8100;
/** A service's further instances take the ports right above its own. */
const PORT_STEP = 10;

const SOURCES = ['main.ts', 'app.module.ts', 'app.controller.ts', 'settings.ts', 'timetable.ts'];
/** What a checkout has anyway. */
const WORKSPACE_FILES = ['package.json', 'tsconfig.base.json', 'tsconfig.json', '.gitignore'];

function choosePort(apps: readonly App[], wanted: number | undefined): number {
  const ownerOf = (port: number): App | undefined => apps.find(({ ports }) => ports.includes(port));
  if (wanted === undefined) {
    let port = FIRST_PORT;
    while (ownerOf(port)) port += PORT_STEP;
    return port;
  }
  if (!Number.isInteger(wanted) || wanted < LOWEST_PORT || wanted > HIGHEST_PORT) {
    const message = `The port is ${wanted}, but must be a whole number from ${LOWEST_PORT} to ${HIGHEST_PORT}.`;
    throw new CodedError('BAD_PORT', message);
  }
  const owner = ownerOf(wanted);
  if (!owner) return wanted;
  throw new CodedError('BAD_PORT', `Port ${wanted} belongs to ${owner.name}. Choose another, or leave --port out.`);
}

function render(template: string, values: Readonly<Record<string, string | number>>): string {
  const text = readFileSync(new URL(`templates/${template.replace(/^\./, '')}.template`, import.meta.url), 'utf8');
  return text.replace(/<%= (\w+) %>/g, (_, key: string) => String(values[key]));
}

/** Decides the files of a new service, and writes nothing. `tarmac new` and the Nx generator both carry this out. */
export function planService(workspace: Workspace, { name, port: wanted, configFolder }: ServiceWish): ServicePlan {
  const { root, isCheckout } = workspace;
  checkServiceName(name, root, configFolder);
  const port = choosePort(workspace.apps(), wanted);
  const values = { name, port, libs: isCheckout ? '#libs' : 'tarmac' };
  const files = new Map<string, string>();
  const add = (folder: string, file: string, template = file): unknown =>
    files.set(join(folder, file), render(template, values));

  const app = join(root, 'apps', name);
  for (const source of SOURCES) add(join(app, 'src'), source);
  if (isCheckout) {
    add(join(app, 'src'), 'app.spec.ts');
    add(app, 'project.json');
  } else {
    add(join(app, 'test'), 'app.test.mjs');
    for (const file of WORKSPACE_FILES) if (!existsSync(join(root, file))) add(root, file);
  }
  add(configFolder, `${name}.yml`, 'settings.yml');
  // Last, as it is what makes the folder a service.
  add(app, SERVICE_FILE);
  return { port, files };
}
