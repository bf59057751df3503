import { lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

export interface Account {
  readonly uid: number;
  readonly gid: number;
}

const NOBODY = 65_534;
const MACOS_DAEMON = 1;

/** PostgreSQL refuses to run as root. This is whom it runs as then; for anyone else it is undefined. */
export function standInAccount(): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const [uid, gid] = [Number(process.env['SUDO_UID']), Number(process.env['SUDO_GID'])];
  if (uid > 0 && gid > 0) return { uid, gid };
  const id = process.platform === 'darwin' ? MACOS_DAEMON : NOBODY;
  return { uid: id, gid: id };
}

function chownTree(folder: string, account: Account): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) chownTree(join(folder, entry.name), account);
    else lchownSync(join(folder, entry.name), account.uid, account.gid);
  }
  lchownSync(folder, account.uid, account.gid);
}

export function handOver(folder: string, account: Account | undefined): void {
  if (account && statSync(folder).uid !== account.uid) chownTree(folder, account);
}

/**
 * How a process that starts inside `folder` should name it. The stand-in may not be allowed through the folders
 * above, and Linux's link to the working folder leads there without passing them.
 */
export function nameFromInside(folder: string, account: Account | undefined): string {
  return account && process.platform === 'linux' ? '/proc/self/cwd' : folder;
}
