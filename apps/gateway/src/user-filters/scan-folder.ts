import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Sighting } from '#libs/config';

const MOST_ENTRIES = 2000;
const SOURCE = /\.([cm]?[jt]s|json)$/;
const FOREIGN = /\.(groovy|java|kts?|class|jar)$/i;
const NOT_A_FILTER = /(^|\/)(_|lib\/)|\.(d|spec|test)\.[^.]+$|\.json$/;

/** Its mark changes whenever any source file does, helpers included. */
interface FolderScan extends Sighting {
  /** The filter files, relative to the folder. */
  readonly filters: readonly string[];
  /** Filters of Zuul's own, which only a JVM can run. */
  readonly foreign: readonly string[];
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
      else if (found && (SOURCE.test(name) || FOREIGN.test(name)))
        stamps.set(folder + name, `${found.size}:${found.mtimeMs}`);
    }
  }
  const files = [...stamps.keys()];
  return {
    filters: files.filter((file) => SOURCE.test(file) && !NOT_A_FILTER.test(file)),
    foreign: files.filter((file) => FOREIGN.test(file)),
    mark: JSON.stringify([root, ...stamps]),
    // A file that has just gone has left no time behind.
    changedMs: Infinity,
  };
}
