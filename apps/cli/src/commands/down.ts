import { CodedError, isDiskFull } from '#libs/core';
import { endProcess } from '#libs/processes';
import { sendCommand } from '#libs/sandbox';
import { ProgramRecords } from '../programs/records.js';
import { Claim, clearStaleClaims, liveClaim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { namesIn } from '../state/names-in.js';
import { workspace } from '../workspace/workspace.js';

/** Longer than the launcher itself gives its two rounds of processes. */
const SHUTDOWN_GRACE_MS = 40_000;
const SILENT_GRACE_MS = 3000;

/** Resolves once no process of the sandbox is left, with whether it was running. */
async function stopSandbox(data: DataFolder): Promise<boolean> {
  const claim = liveClaim(data);
  if (claim) {
    const command = claim.sandbox && sendCommand(claim.sandbox.control, { action: 'down' });
    const heard = await command?.catch(() => undefined);
    await (heard
      ? endProcess(claim.launcher, 0, SHUTDOWN_GRACE_MS)
      : endProcess(claim.launcher, 'SIGTERM', SILENT_GRACE_MS));
  }
  await clearStaleClaims(data);
  return claim !== undefined;
}

export async function down(data: DataFolder): Promise<void> {
  const wasRunning = await stopSandbox(data);
  console.log(wasRunning ? 'The sandbox is down. Its data is kept.' : `No sandbox is running in ${data.path}.`);
}

export async function reset(data: DataFolder, isSure: boolean = false): Promise<void> {
  if (!data.holdsSandbox) {
    if (namesIn(data.path).length === 0) return console.log(`There is nothing to reset in ${data.path}.`);
    throw new CodedError('FOREIGN_FOLDER', `${data.path} holds no Tarmac sandbox, so nothing was deleted.`);
  }
  const { mayDeleteWork } = await import('../lesson/before-reset.js');
  if (!(await mayDeleteWork(data, isSure))) throw new CodedError('NOT_CONFIRMED', 'Nothing was deleted.');
  if (await stopSandbox(data)) console.log('The sandbox is down.');
  const programs = ProgramRecords.in(data).names();
  // A full disk has no room for a claim, neither this one nor that of a launcher. Deleting is what makes room.
  const claim = await Claim.take(data).catch((error: unknown) => {
    if (!isDiskFull(error)) throw error;
  });
  try {
    data.erase([...workspace.serviceNames(), ...programs]);
  } finally {
    claim?.release();
  }
  console.log(`Its stores and logs are deleted. ${data.command('up')} starts afresh, with the sample flights.`);
  if (programs.length > 0) {
    console.log(`The added programs are kept: ${programs.join(', ')}. ${data.command('remove <name>')} forgets one.`);
  }
}
