import { NEST_APPS, type NestApp } from '#libs/sandbox';
import { Hint, need } from '../hint.js';
import type { Lab } from '../lab/lab.js';

const START_PATIENCE_MS = 60_000;

/** Names the processes that run now. */
export async function runsOf(lab: Lab): Promise<string[]> {
  return (await lab.sandbox.instances()).flatMap(({ runId }) => runId || []);
}

/**
 * Whether the whole sandbox has been started again since these `runs`, and not only the console. If it has, this waits
 * until it is all there, or as much of it as will come.
 */
export function wasRestarted(lab: Lab, runs: readonly string[]): Promise<boolean> {
  const look = async (): Promise<boolean> => {
    const now = await lab.sandbox.instances();
    if (now.some(({ runId }) => runs.includes(runId))) return false;
    const isThere = ({ name, ports }: NestApp): boolean => now.filter(({ app }) => app === name).length >= ports.length;
    need(NEST_APPS.filter(({ discovered }) => discovered).every(isThere), 'The sandbox is still starting.');
    return true;
  };
  return lab.until(START_PATIENCE_MS, look).catch((error) => error instanceof Hint || Promise.reject(error as Error));
}
