import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { App } from '#libs/sandbox';
import { namesIn } from '../state/names-in.js';
import { checkAppName } from '../workspace/app-name.js';

const SETTINGS_ENDINGS = ['.yml', '.yaml', '.properties', '.xml'];

/** What has the name already. Nx wants the names of all projects to differ, wherever they are. */
function ownerOf(name: string, root: string, configFolder: string): string | undefined {
  // On macOS and Windows, names that differ only in case are one file.
  const entryIn = (folder: string, wanted: string): string[] =>
    namesIn(folder).flatMap((entry) => (entry.toLowerCase() === wanted ? join(folder, entry) : []));
  const groups = namesIn(join(root, 'libs')).map((group) => join('libs', group));
  const [path] = [
    ...['apps', 'libs', ...groups].flatMap((folder) => entryIn(join(root, folder), name)),
    ...[join(root, name, 'project.json')].filter((file) => existsSync(file)),
    ...SETTINGS_ENDINGS.flatMap((ending) => entryIn(configFolder, name + ending)),
  ];
  return path && `there is ${path}`;
}

/** Throws unless a new service can have this name. */
export function checkServiceName(name: string, root: string, configFolder: string, programs: readonly App[]): void {
  const isProgram = programs.some((program) => program.name === name);
  checkAppName(name, () => (isProgram ? 'an added program has that name' : ownerOf(name, root, configFolder)));
}
