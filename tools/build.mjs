// Brings all of dist/ up to date. It runs before every start, so it only looks, and leaves any work to rebuild.mjs.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { needsBundling, projectsUsedBy, sourcesByProject, staleProjects } from './stamps.mjs';

const REBUILD = fileURLToPath(new URL('rebuild.mjs', import.meta.url));

/** Removes the output of projects that were deleted or moved. */
async function removeStrays(dist, kept, folder = '') {
  for (const path of readdirSync(join(dist, folder)).map((name) => posix.join(folder, name))) {
    if (kept.some((project) => project.startsWith(`${path}/`))) await removeStrays(dist, kept, path);
    else if (!kept.includes(path)) await rm(join(dist, path), { recursive: true, force: true, maxRetries: 5 });
  }
}

export async function build(root, report) {
  const projects = sourcesByProject(root);
  const stale = staleProjects(root, projects);
  if (existsSync(join(root, 'dist'))) await removeStrays(join(root, 'dist'), [...projects.keys(), 'bundles']);
  if (stale.length === 0 && ![...projects.keys()].some((project) => needsBundling(root, project))) return;

  const count = stale.flatMap(({ changed }) => changed).length;
  report(count === 0 ? 'Building...' : `Building ${count} ${count === 1 ? 'file' : 'files'}...`);
  // In a process of its own, since a long-lived `tarmac up` must not keep the compiler in memory.
  await promisify(execFile)(process.execPath, [REBUILD], { cwd: root, windowsHide: true }).catch((cause) => {
    throw new Error(cause.stderr || cause.message, { cause });
  });
}

/** A mark for each source file that changes whenever the file is saved. Cheap enough to ask for all the time. */
export function sourceStamps(root) {
  const stampOf = ({ size, mtimeMs }) => `${size}:${mtimeMs}`;
  const files = [...sourcesByProject(root).values()].flat();
  return Object.fromEntries(files.map((file) => [file, stampOf(statSync(join(root, file)))]));
}

/** Whether the app, as it was last built, imports the project of this file. */
export const uses = (root, app, file) =>
  projectsUsedBy(root, `apps/${app}`).some((project) => file.startsWith(`${project}/`));
