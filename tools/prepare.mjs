// Makes a checkout runnable. It uses only Node's own modules, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from './build.mjs';

export const root = fileURLToPath(new URL('..', import.meta.url));

// Progress goes to stderr, so that `tarmac status --json` stays JSON.
const report = (line) => console.error(line);

function checkNodeVersion() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return;
  throw new Error(`Tarmac needs Node 20.19 or later, and this is ${process.version}. Get it from https://nodejs.org.`);
}

function install() {
  const lockFile = join(root, 'package-lock.json');
  const stampFile = join(root, 'node_modules', '.tarmac-installed');
  const lockHash = createHash('sha256').update(readFileSync(lockFile)).digest('hex');
  const stamp = `${process.platform}-${process.arch}-${lockHash}`;
  const stamped = existsSync(stampFile) ? readFileSync(stampFile, 'utf8') : undefined;
  if (stamped === stamp) return;

  // npm writes its own record last, so a newer one means that the user has just installed by hand.
  const npmRecord = statSync(join(root, 'node_modules', '.package-lock.json'), { throwIfNoEntry: false });
  const installedByHand =
    npmRecord !== undefined &&
    npmRecord.mtimeMs >= statSync(lockFile).mtimeMs - 2000 &&
    existsSync(join(root, 'node_modules', 'typescript')) &&
    (stamped === undefined || npmRecord.mtimeMs > statSync(stampFile).mtimeMs);
  if (!installedByHand) {
    report('Installing dependencies (once)...');
    // On Windows npm is a batch file, which only a shell can start.
    const npm = spawnSync('npm ci --include=dev --loglevel=error', { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
    if (npm.status !== 0) throw new Error('`npm ci` failed; its output is above. Check the network and try again.');
  }
  writeFileSync(stampFile, stamp);
}

/** Installs and builds when that is needed. A packaged copy or an image has no compiler settings and comes built. */
export async function prepare() {
  try {
    checkNodeVersion();
    if (!existsSync(join(root, 'tsconfig.base.json'))) return;
    install();
    await build(root, report);
  } catch (error) {
    report(error.message);
    process.exit(1);
  }
}
