import { existsSync, mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

let versions = 0;

/**
 * Lays a ConfigMap out as the kubelet does. No file is ever edited: each is a link through `..data`, which is turned to
 * a new folder in one step.
 */
export function writeConfigMapVolume(folder: string, files: Readonly<Record<string, string>>): void {
  const [data, next, version] = [join(folder, '..data'), join(folder, '..data_tmp'), `..version-${++versions}`];
  const old = existsSync(data) ? readlinkSync(data) : undefined;
  mkdirSync(join(folder, version), { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, version, name), content);
  symlinkSync(version, next);
  renameSync(next, data);
  for (const name of Object.keys(files)) {
    if (!existsSync(join(folder, name))) symlinkSync(join('..data', name), join(folder, name));
  }
  if (old) rmSync(join(folder, old), { recursive: true });
}
