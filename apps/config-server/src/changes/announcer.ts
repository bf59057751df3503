import { basename } from 'node:path';
import { checkConfigFolder } from '#libs/config';
import { type Logger, messageOf } from '#libs/core';
import type { Platform } from '#libs/service';
import type { Backend } from '../backends/backend.js';
import { affectedServices } from './affected-services.js';
import { FolderWatcher, SCAN_PERIOD_MS } from './folder-watcher.js';

/** Past this many, one refresh for all is cheaper than one for each. */
const MAX_SERVICES = 100;

/** Tells the apps on the bus that their files have changed. */
export class Announcer {
  private readonly log: Logger;

  constructor(
    private readonly backend: Backend,
    private readonly platform: Platform,
  ) {
    this.log = platform.logger('monitor');
  }

  /** Returns the names of the services that were told. */
  async announce(paths: readonly string[]): Promise<string[]> {
    this.backend.invalidate();
    const affected = affectedServices(paths);
    const services = affected.length > MAX_SERVICES ? ['*'] : affected;
    await Promise.all(services.map((service) => this.platform.bus.refresh(service)));
    return services;
  }

  /** Announces every change in some folders, until the server stops. */
  async watch(roots: readonly string[]): Promise<void> {
    const watcher = await FolderWatcher.open(roots);
    const { clock, stopping } = this.platform;
    const look = async (): Promise<void> => {
      const changed = await watcher.scan();
      if (changed.length === 0) return;
      this.log.info(`Changed: ${changed.map((path) => basename(path)).join(', ')}`);
      await this.announce(changed);
      // Apps report a broken file when they ask for it, but its app may not be running.
      for (const root of roots) for (const problem of await checkConfigFolder(root)) this.log.error(problem);
    };
    const lookSoon = (): void => {
      if (stopping.reason) return;
      clock.after(SCAN_PERIOD_MS, () => {
        void look()
          .catch((error) => this.log.warn(`The apps could not be told of a change: ${messageOf(error)}`))
          .then(lookSoon);
      });
    };
    lookSoon();
  }
}
