import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** This file runs from dist/libs/workshop/lessons/src/, and in tests from libs/workshop/lessons/src/. */
const TREE = new URL('../../../../', import.meta.url);
const ROOT = TREE.pathname.endsWith('/dist/') ? new URL('../', TREE) : TREE;

/** Where a source file can be read. An installed package has only the JavaScript that it was compiled to. */
export function sourceFile(path: string): string {
  const written = new URL(path, ROOT);
  return fileURLToPath(existsSync(written) ? written : new URL(`dist/${path.replace(/\.ts$/, '.js')}`, ROOT));
}
