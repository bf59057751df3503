import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

const MOST_ENTRIES = 2000;
const SOURCE = /\.([cm]?[jt]s|json)$/;
const NOT_A_FILTER = /(^|\/)(_|lib\/)|\.(d|spec|test)\.[^.]+$|\.json$/;

interface FolderScan {
  /** The filter files, relative to the folder. */
  readonly filters: readonly string[];
  /** Changes whenever any source file does, helpers included. */
  readonly stamp: string;
}

/** Files and folders that start with `_`, and those in `lib/`, are helpers: filters may import them. */
export async function scanFolder(root: string): Promise<FolderScan> {
  const stamps = new Map<string, string>();
  const folders = [''];
  let entries = 0;
  for (const folder of folders) {
    for (const name of (await readdir(join(root, folder))).sort()) {
      if (++entries > MOST_ENTRIES) throw new Error(`it holds more than the limit of ${MOST_ENTRIES} files`);
      if (name.startsWith('.') || name === 'node_modules') continue;
      // An editor's temporary file may be gone by now.
      const found = await stat(join(root, folder, name)).catch(() => undefined);
      if (found?.isDirectory()) folders.push(`${folder}${name}/`);
      else if (found && SOURCE.test(name)) stamps.set(folder + name, `${found.size}:${found.mtimeMs}`);
    }
  }
  return { filters: [...stamps.keys()].filter((file) => !NOT_A_FILTER.test(file)), stamp: JSON.stringify([...stamps]) };
}
