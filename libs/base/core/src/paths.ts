import { isAbsolute, relative, sep } from 'node:path';

/** Whether a path is that folder, or lies below it. Only the names count: links are not followed. */
export function isInFolder(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}
