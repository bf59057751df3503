// npm's `prepare` script: makes dist/ fit to ship, for `npm pack` and for an install from a git URL.
import { readdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, root } from './prepare.mjs';

/**
 * npm runs this script after a plain install in a checkout too, where nothing is being packed. The install that npm
 * makes inside the clone of a git dependency looks the same, but for the variable with which it stops its own recursion.
 */
function isCheckoutInstall({ npm_command = '', npm_config_local_prefix: project, _PACOTE_NO_PREPARE_ }) {
  const isOwnProject = project !== undefined && realpathSync(project) === realpathSync(root);
  return /^(ci|install)/.test(npm_command) && isOwnProject && _PACOTE_NO_PREPARE_ === undefined;
}

async function writeTypes() {
  console.error('Writing types...');
  const dist = join(root, 'dist');
  for (const file of readdirSync(dist, { recursive: true })) if (file.endsWith('.d.ts')) unlinkSync(join(dist, file));
  const { emitTypes } = await import('./types.mjs');
  emitTypes(root);
}

// The `npm ci` that `prepare` starts comes back here, and must not start another.
if (process.env.TARMAC_INSTALLING === undefined && !isCheckoutInstall(process.env)) {
  await prepare();
  await writeTypes();
}
