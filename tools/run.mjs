// `node tools/run.mjs [tool or script] [arguments]`: installs and builds if needed, then runs the tool.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, root } from './prepare.mjs';

function scriptOf(name) {
  if (name.endsWith('.js')) return join(root, name);
  const folder = join(root, 'node_modules', name);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return join(folder, bin[name]);
}

await prepare();
const [name, ...args] = process.argv.slice(2);
if (name !== undefined) {
  process.exitCode =
    spawnSync(process.execPath, [scriptOf(name), ...args], { cwd: root, stdio: 'inherit' }).status ?? 1;
}
