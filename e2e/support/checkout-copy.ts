import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, type TestSandbox } from '#libs/testing';

const FOLDERS = ['apps', 'bench', 'bin', 'config', 'dist', 'e2e', 'interop', 'k6', 'libs', 'tools'];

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
}

/** The copy's own test library, so the sandbox runs the copy's `tarmac`. */
export async function sandboxIn(checkout: string): Promise<TestSandbox> {
  const testing = await import(pathToFileURL(join(checkout, 'dist/libs/testing/src/index.js')).href);
  return testing.TestSandbox.create();
}
