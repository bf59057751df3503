import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Excerpt, Source } from '#libs/console-api';
import { excerptOf } from './excerpt.js';
import { readText } from './reader/files.js';

/** This file runs from dist/libs/workshop/lessons/src/, and in tests from libs/workshop/lessons/src/. */
const TREE = new URL('../../../../', import.meta.url);
const ROOT = TREE.pathname.endsWith('/dist/') ? new URL('../', TREE) : TREE;

export const SHIPPED_LESSONS = fileURLToPath(new URL('libs/workshop/course', ROOT));

const isTarmacs = (path: string): boolean => /^(apps|libs)\//.test(path);

/** Where a source is: in the lesson's folder, or among Tarmac's own, which an installed package has in its source maps. */
export function sourceFile(path: string, lessonFolder: string): string {
  if (!isTarmacs(path)) return join(lessonFolder, path);
  const written = new URL(path, ROOT);
  return fileURLToPath(existsSync(written) ? written : new URL(`dist/${path.replace(/\.ts$/, '.js.map')}`, ROOT));
}

function sourceText(path: string, lessonFolder: string): string {
  const file = sourceFile(path, lessonFolder);
  if (!isTarmacs(path)) return readText(file);
  const text = readFileSync(file, 'utf8');
  return file.endsWith('.js.map') ? (JSON.parse(text) as { sourcesContent: [string] }).sourcesContent[0] : text;
}

/** If a later release no longer has the line at which it begins, the whole file is shown. */
export function readExcerpt({ path, from }: Source, lessonFolder: string): Excerpt {
  const text = sourceText(path, lessonFolder);
  return excerptOf(text, from) ?? { text, firstLine: 1 };
}
