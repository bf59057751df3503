// A container starts as root, because only then can it become whoever is able to read the checkout, which may be private.
import { existsSync, lchownSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '#libs/core';
import { AGENT_MOUNT, AGENT_SOCKET, CONFIG_MOUNT, VOLUME } from './environment.js';

interface User {
  readonly uid: number;
  readonly gid: number;
}

const NODE: User = { uid: 1000, gid: 1000 };
const OTHERS_READ = 0o005;

function become({ uid, gid }: User): void {
  process.setgroups?.([gid]);
  process.setgid?.(gid);
  process.setuid?.(uid);
  process.env['HOME'] = '/tmp';
}

/** The folder itself comes last, so that whoever finds it handed over finds all of it so. */
function handOver(folder: string, { uid, gid }: User): void {
  if (statSync(folder).uid === uid) return;
  for (const name of [...readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.']) {
    try {
      lchownSync(join(folder, name), uid, gid);
    } catch (error) {
      // Another container was quicker, and is at work in the folder already.
      if (codeOf(error) !== 'ENOENT') throw error;
    }
  }
}

/** For a command, so that the files which it writes into the checkout are its owner's. */
export function becomeOwner(): void {
  if (process.getuid?.() === 0) become(statSync(CONFIG_MOUNT));
}

/** For a launcher and its apps. Docker Desktop shows every mount as root's, and then `node` will do. */
export function becomeAppUser(): void {
  if (process.getuid?.() !== 0) return;
  const owner = statSync(CONFIG_MOUNT);
  const user = owner.uid === 0 && (owner.mode & OTHERS_READ) === OTHERS_READ ? NODE : owner;
  handOver(VOLUME, user);
  if (existsSync(AGENT_MOUNT)) {
    mkdirSync(dirname(AGENT_SOCKET), { recursive: true });
    handOver(dirname(AGENT_SOCKET), user);
  }
  become(user);
}
