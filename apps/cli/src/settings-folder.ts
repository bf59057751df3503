import * as fs from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_CONFIG_FOLDER } from './catalog.js';
import type { DataFolder } from './state/data-folder.js';

/** False for an installed package or an image, which come built, with no source and no compiler. */
export const IS_CHECKOUT = fs.existsSync(join(DEFAULT_CONFIG_FOLDER, '..', 'tsconfig.base.json'));

/** Copies the contents alone: `cpSync` would carry over the permissions of a read-only install. */
function copyEditable(from: string, to: string): void {
  fs.mkdirSync(to);
  for (const name of fs.readdirSync(from)) {
    const [source, target] = [join(from, name), join(to, name)];
    if (fs.statSync(source).isDirectory()) copyEditable(source, target);
    else fs.writeFileSync(target, fs.readFileSync(source));
  }
}

/**
 * The settings that a sandbox gets unless told otherwise. In a checkout that is `config/`. An installed package's files
 * are not the user's to edit, so they are copied into the data folder, once.
 */
export function defaultSettingsFolder(data: DataFolder): string {
  if (IS_CHECKOUT) return DEFAULT_CONFIG_FOLDER;
  const folder = join(data.path, 'config');
  if (fs.existsSync(folder)) return folder;
  data.adopt();
  // By way of a draft, so that an interrupted copy is not taken for the user's settings.
  const draft = join(data.run, 'config-draft');
  fs.rmSync(draft, { recursive: true, force: true });
  copyEditable(DEFAULT_CONFIG_FOLDER, draft);
  fs.renameSync(draft, folder);
  return folder;
}
