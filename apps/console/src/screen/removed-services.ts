import type { ProcessesState } from '#libs/console-api';
import { ALL_APPS } from '#libs/sandbox';

/** The user's services that the launcher ran, and no longer knows. Their callers keep a pool and a breaker for them. */
export class RemovedServices {
  private readonly launched = new Set<string>();
  private listed: ReadonlySet<string | undefined> = new Set();

  update({ available, processes }: ProcessesState): void {
    if (!available) return;
    this.listed = new Set(processes.map(({ service }) => service));
    for (const { app, service } of processes) {
      if (service && !ALL_APPS.some(({ name }) => name === app)) this.launched.add(service);
    }
  }

  has(service: string): boolean {
    return this.launched.has(service) && !this.listed.has(service);
  }
}
