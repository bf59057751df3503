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

function install(updatesPackages) {
  const lockFile = join(root, 'package-lock.json');
  const stampFile = join(root, 'node_modules', '.tarmac-installed');
  const lockHash = createHash('sha256').update(readFileSync(lockFile)).digest('hex');
  const machine = `${process.platform}-${process.arch}-`;
  const stamp = machine + lockHash;
  const stamped = existsSync(stampFile) ? readFileSync(stampFile, 'utf8') : undefined;
  if (stamped === stamp) return;

  // npm writes its own record last, so a newer one means that the user has just installed by hand.
  const npmRecord = statSync(join(root, 'node_modules', '.package-lock.json'), { throwIfNoEntry: false });
  const installedByHand =
    npmRecord !== undefined &&
    npmRecord.mtimeMs >= statSync(lockFile).mtimeMs - 2000 &&
    existsSync(join(root, 'node_modules', 'vitest')) &&
    (stamped === undefined || npmRecord.mtimeMs > statSync(stampFile).mtimeMs);
  if (!installedByHand) {
    const isUpdate = npmRecord !== undefined && stamped?.startsWith(machine) === true;
    if (isUpdate && !updatesPackages) return report('package-lock.json has changed. The next `npm start` installs it.');
    report(isUpdate ? 'Updating dependencies...' : 'Installing dependencies (once)...');
    // `npm ci` empties node_modules first. Without a network, a sandbox that runs from it could then not be stopped.
    const action = isUpdate ? 'npm install --no-save' : 'npm ci';
    // An npm that started this script passes its own flags down, such as those of `npm pack --dry-run --json`.
    const command = `${action} --include=dev --loglevel=error --no-dry-run --no-json`;
    const env = { ...process.env, TARMAC_INSTALLING: 'true' };
    // On Windows npm is a batch file, which only a shell can start.
    const npm = spawnSync(command, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] });
    if (npm.status !== 0)
      throw new Error(`\`${action}\` failed; its output is above. Check the network and try again.`);
  }
  writeFileSync(stampFile, stamp);
}

export const isBuilt = () => existsSync(join(root, 'dist', 'apps', 'cli', 'src', 'main.js'));

function checkBuilt() {
  if (existsSync(join(root, 'dist'))) return;
  const fix = 'Install or pack it again without --ignore-scripts, or install a tarball from `npm pack`.';
  throw new Error(`The copy of Tarmac in ${root} was never built, as npm skipped its "prepare" script. ${fix}`);
}

/**
 * Installs and builds when that is needed. A packaged copy or an image has no compiler settings and comes built.
 * With `lastBuildWillDo`, source that does not compile is reported, and is no reason to stop. Without `updatesPackages`,
 * installed packages stay as they are, since a sandbox may be running from them.
 */
export async function prepare({ lastBuildWillDo = false, updatesPackages = true } = {}) {
  try {
    checkNodeVersion();
    if (!existsSync(join(root, 'tsconfig.base.json'))) return checkBuilt();
    install(updatesPackages);
    await build(root, report).catch((error) => {
      if (!lastBuildWillDo || !isBuilt()) throw error;
      report(`${error.message.trim()}\nGoing on with the last build.`);
    });
  } catch (error) {
    report(error.message);
    process.exit(1);
  }
}
