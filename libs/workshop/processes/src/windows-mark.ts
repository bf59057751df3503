// Windows tells when a process started only through PowerShell, which may be missing or forbidden. So a process proves
// that it runs by holding a file that no other can open, and that the system deletes when it ends, however it does.
import { randomUUID } from 'node:crypto';
import { closeSync, constants, openSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '#libs/core';

/** libuv's flags, for which Node has no names. */
const O_TEMPORARY = 0x40;
const O_EXLOCK = 0x1000_0000;

let own: string | undefined;

/** The path of the file that this process holds from now on. */
export function ownMark(): string {
  if (own !== undefined) return own;
  const file = join(tmpdir(), `tarmac-process-${randomUUID()}`);
  openSync(file, constants.O_CREAT | constants.O_RDWR | O_TEMPORARY | O_EXLOCK);
  return (own = file);
}

/** After a power cut the file may be left, but then nobody holds it. */
export function isHeld(mark: string): boolean {
  try {
    closeSync(openSync(mark, 'r'));
    return false;
  } catch (error) {
    return codeOf(error) === 'EBUSY';
  }
}
