import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, constants, mkdirSync, openSync, realpathSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { CodedError, codeOf, messageOf } from '#libs/core';

/** Makes `open` take an exclusive lock on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;

async function holdName(folder: string): Promise<() => void> {
  const name = `tarmac-${createHash('sha256').update(realpathSync.native(folder)).digest('hex')}`;
  const server = createServer((socket) => socket.destroy()).unref();
  server.listen(process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`);
  await once(server, 'listening');
  return () => void server.close();
}

function holdFile(folder: string): () => void {
  const file = openSync(join(folder, 'lock'), constants.O_CREAT | constants.O_RDWR | constants.O_NONBLOCK | O_EXLOCK);
  return () => closeSync(file);
}

/**
 * Makes the folder of the embedded store and keeps other processes out of it. The system holds the lock (a socket's
 * name, or a locked file) and lets go however this process ends, so it is never stale. Returns the function that unlocks.
 */
export async function lockFolder(folder: string): Promise<() => void> {
  try {
    mkdirSync(folder, { recursive: true });
    return process.platform === 'linux' || process.platform === 'win32' ? await holdName(folder) : holdFile(folder);
  } catch (cause) {
    const code = codeOf(cause);
    if (code === 'EADDRINUSE' || code === 'EAGAIN') {
      const advice = 'It serves one instance only: set spring.data.mongodb.uri to run several.';
      throw new CodedError('STORE_IN_USE', `Another instance is using the embedded store in ${folder}. ${advice}`);
    }
    throw new CodedError('STORE_UNUSABLE', `Cannot keep data in ${folder}: ${messageOf(cause)}`, { cause });
  }
}
