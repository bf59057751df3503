// How to type the `tarmac` command where this process runs. Only an install has put it on a PATH, if anything has.
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInFolder } from '#libs/core';
import { COMPOSE_SERVICE, EXEC_TARMAC } from './compose/environment.js';

/** Tarmac's own folder, a checkout or a package, whether this file runs from source or from dist/. */
export const TARMAC_ROOT = fileURLToPath(new URL('../../..', import.meta.url)).replace(/([\\/])dist[\\/]$/, '$1');

/** An argument as sh, PowerShell and cmd all take it. Only the first two can be kept from expanding `$`. */
export function quoted(argument: string): string {
  const text = sep === '/' ? argument : argument.replaceAll(sep, '/');
  if (/^[\w./:-]+$/.test(text)) return text;
  if (!/["$`!\\]/.test(text)) return `"${text}"`;
  return `'${text.replaceAll("'", sep === '/' ? "'\\''" : "''")}'`;
}

/** Never `npm run tarmac --`, since PowerShell swallows the two dashes, and npm then takes the options for its own. */
export function programAt(root: string, cwd: string): string {
  const [project, ...installed] = root.split(`${sep}node_modules${sep}`);
  if (installed.length > 0 && isInFolder(project ?? root, cwd)) return 'npx tarmac';
  const script = join(root, 'bin', 'tarmac.mjs');
  return `node ${quoted(isInFolder(cwd, script) ? relative(cwd, script) : script)}`;
}

export const PROGRAM = COMPOSE_SERVICE === undefined ? programAt(TARMAC_ROOT, process.cwd()) : EXEC_TARMAC;
