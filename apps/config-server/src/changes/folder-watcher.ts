import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { markOf } from '#libs/config';

export const SCAN_PERIOD_MS = 250;
const MAX_DEPTH = 3;
const MAX_ENTRIES = 1000;
const WATCHED = /\.(?:properties|xml|ya?ml)$/;

/** A mark for each file that changes whenever the file does. */
type Listing = Map<string, string>;

async function list(roots: readonly string[]): Promise<Listing> {
  const listing: Listing = new Map();
  const folders = roots.map((path) => ({ path, depth: 0 }));
  for (const { path, depth } of folders) {
    for (const entry of await readdir(path, { withFileTypes: true }).catch(() => [])) {
      if (listing.size + folders.length >= MAX_ENTRIES) return listing;
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const child = join(path, entry.name);
      if (entry.isDirectory() && depth < MAX_DEPTH) folders.push({ path: child, depth: depth + 1 });
      const stats = WATCHED.test(entry.name) ? await stat(child).catch(() => undefined) : undefined;
      if (stats) listing.set(child, markOf(stats));
    }
  }
  return listing;
}

/**
 * Finds saved, new and deleted config files by looking, since file events do not cross every Docker mount or network
 * drive. A change counts once it has held for two scans, so one save makes one refresh.
 */
export class FolderWatcher {
  private constructor(
    readonly roots: readonly string[],
    private readonly reported: Listing,
    private previous: Listing,
  ) {}

  static async open(roots: readonly string[]): Promise<FolderWatcher> {
    const listing = await list(roots);
    return new FolderWatcher(roots, new Map(listing), listing);
  }

  /** The files that have changed and come to rest since they were last returned. */
  async scan(): Promise<string[]> {
    const now = await list(this.roots);
    const changed = [...new Set([...now.keys(), ...this.reported.keys()])].filter(
      (path) => now.get(path) !== this.reported.get(path) && now.get(path) === this.previous.get(path),
    );
    for (const path of changed) {
      const mark = now.get(path);
      if (mark === undefined) this.reported.delete(path);
      else this.reported.set(path, mark);
    }
    this.previous = now;
    return changed;
  }
}
