import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { CodedError, move, remove } from '#libs/core';
import { TARMAC_ROOT } from './invocation.js';
import type { DataFolder } from './state/data-folder.js';
import { workspace } from './workspace/workspace.js';

const SHIPPED_SETTINGS = join(TARMAC_ROOT, 'config');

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
function defaultSettingsFolder(data: DataFolder): string {
  if (workspace.isCheckout) return join(workspace.root, 'config');
  const folder = join(data.path, 'config');
  if (fs.existsSync(folder)) return folder;
  data.adopt();
  // By way of a draft, so that an interrupted copy is not taken for the user's settings.
  const draft = join(data.run, 'config-draft');
  remove(draft);
  copyEditable(SHIPPED_SETTINGS, draft);
  move(draft, folder);
  return folder;
}

/** The folder that the config server serves. `given` is the value of `--config`. */
export function settingsFolder(data: DataFolder, given: string | undefined): string {
  const folder = resolve(given ?? defaultSettingsFolder(data));
  if (fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
  const fix = `Give --config a folder of settings, such as a copy of ${SHIPPED_SETTINGS}.`;
  throw new CodedError('NO_CONFIG_FOLDER', `${folder} is not a folder. ${fix}`);
}
