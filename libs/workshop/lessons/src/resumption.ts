import { NEST_APPS, type NestApp } from '#libs/sandbox';
import { Hint, need } from './hint.js';
import type { Lab } from './lab/lab.js';

const START_PATIENCE_MS = 60_000;

/** Names the processes that run now. */
export async function runsOf(lab: Lab): Promise<string[]> {
  return (await lab.sandbox.instances()).flatMap(({ runId }) => runId || []);
}

/**
 * What a lesson has put into the sandbox's processes ends with them. So a console that starts while a lesson is on has
 * it prepared again, unless the console alone was restarted.
 */
export class Resumption {
  isWaitingForApps = false;
  private isCalledOff = false;
  private attempt: Promise<void> | undefined;
  private preparing: Promise<void> | undefined;

  /** `runs` are the processes in which the lesson was prepared. */
  constructor(
    private readonly lab: Lab,
    private readonly runs: readonly string[],
    private readonly prepareAgain: () => Promise<void>,
  ) {}

  /** After a failure, the next call tries once more. */
  async finish(): Promise<void> {
    if (this.isCalledOff) return;
    await (this.attempt ??= this.resume().catch((error: unknown) => {
      this.attempt = undefined;
      throw error;
    }));
  }

  /** For when the lesson ends. Resolves once nothing more is done to the sandbox. */
  async callOff(): Promise<void> {
    this.isCalledOff = true;
    this.isWaitingForApps = false;
    await this.preparing?.catch(() => {});
  }

  private async resume(): Promise<void> {
    this.isWaitingForApps = true;
    const isRestart = await this.lab
      .until(START_PATIENCE_MS, () => this.isRestart())
      // An app that never comes must not keep the lesson from the rest.
      .catch((error) => error instanceof Hint || Promise.reject(error as Error))
      .finally(() => (this.isWaitingForApps = false));
    if (isRestart && !this.isCalledOff) await (this.preparing = this.prepareAgain());
  }

  private async isRestart(): Promise<boolean> {
    const now = await this.lab.sandbox.instances();
    if (this.isCalledOff || now.some(({ runId }) => this.runs.includes(runId))) return false;
    const isThere = ({ name, ports }: NestApp): boolean => now.filter(({ app }) => app === name).length >= ports.length;
    need(NEST_APPS.filter(({ discovered }) => discovered).every(isThere), 'The sandbox is still starting.');
    return true;
  }
}
