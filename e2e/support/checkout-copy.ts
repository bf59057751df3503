import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, type TestSandbox } from '#libs/testing';
import { sourceStamps } from '../../tools/build.mjs';

const FOLDERS = ['apps', 'bin', 'config', 'dist', 'libs', 'tools'];

/** A built checkout that a test may write in. It borrows the packages, but not the caches that tools keep among them. */
export function copyCheckout(to: string): void {
  const files = readdirSync(ROOT, { withFileTypes: true }).filter((entry) => entry.isFile());
  for (const name of [...FOLDERS, ...files.map((file) => file.name)]) {
    cpSync(join(ROOT, name), join(to, name), { recursive: true });
  }
  mkdirSync(join(to, 'node_modules'));
  for (const entry of readdirSync(join(ROOT, 'node_modules'), { withFileTypes: true })) {
    const [source, target] = [ROOT, to].map((root) => join(root, 'node_modules', entry.name)) as [string, string];
    if (entry.isFile()) cpSync(source, target);
    else if (!entry.name.startsWith('.')) symlinkSync(source, target, 'junction');
  }
  // The copies have new times, which would have everything built again.
  writeFileSync(join(to, 'dist', '.stamps.json'), JSON.stringify(sourceStamps(to)));
}

/** The copy's own test library, so the sandbox runs the copy's `tarmac`. */
export async function sandboxIn(checkout: string): Promise<TestSandbox> {
  const testing = await import(pathToFileURL(join(checkout, 'dist/libs/testing/src/index.js')).href);
  return testing.TestSandbox.create();
}
