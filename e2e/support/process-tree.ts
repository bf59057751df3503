import { expect } from 'vitest';
import { identify, isRunning, type ProcessIdentity } from '#libs/processes';
import { type TestSandbox, withDescendants } from '#libs/testing';

/** What `status` lists, the launcher first. On Linux also what those started, such as PostgreSQL's own helpers. */
export async function processesOf(sandbox: TestSandbox): Promise<ProcessIdentity[]> {
  const listed = (await sandbox.status()).toReversed().flatMap(({ pid }) => pid ?? []);
  expect(listed.length).toBeGreaterThan(1);
  return [...new Set(listed.flatMap(withDescendants))].flatMap((pid) => identify(pid) ?? []);
}

export const survivors = (processes: readonly ProcessIdentity[]) => processes.filter(isRunning);

export function killAll(processes: readonly ProcessIdentity[]): void {
  for (const identity of processes) {
    try {
      if (isRunning(identity)) process.kill(identity.pid, 'SIGKILL');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
}
