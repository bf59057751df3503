import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** This file runs from dist/libs/workshop/lessons/src/, and in tests from libs/workshop/lessons/src/. */
const TREE = new URL('../../../../', import.meta.url);
const ROOT = TREE.pathname.endsWith('/dist/') ? new URL('../', TREE) : TREE;

export const SHIPPED_LESSONS = fileURLToPath(new URL('libs/workshop/course', ROOT));

/**
 * Where a source file can be read: in the lesson's folder, or else among Tarmac's own. An installed package has only
 * the JavaScript that those were compiled to.
 */
export function sourceFile(path: string, lessonFolder?: string): string {
  if (lessonFolder !== undefined && !/^(apps|libs)\//.test(path)) return join(lessonFolder, path);
  const written = new URL(path, ROOT);
  return fileURLToPath(existsSync(written) ? written : new URL(`dist/${path.replace(/\.ts$/, '.js')}`, ROOT));
}
