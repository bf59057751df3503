import { basename } from 'node:path';
import { checkConfigFolder, SettingsError } from '#libs/config';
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
  /** Changed files that are still to be announced, once the bus is there. */
  private readonly owed = new Set<string>();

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
    await Promise.all(services.map((service) => this.refresh(service)));
    return services;
  }

  /** Announces every change in some folders, until the server stops. */
  async watch(roots: readonly string[]): Promise<void> {
    const watcher = await FolderWatcher.open(roots);
    const { bus, clock, stopping } = this.platform;
    // Apps refresh when they find the hub again. On RabbitMQ they never noticed that this server was away.
    if (!bus.isHub) this.owed.add('application.yml');
    const lookSoon = (): void => {
      if (stopping.reason) return;
      clock.after(SCAN_PERIOD_MS, () => {
        void this.look(watcher, roots)
          .catch((error) => this.log.warn(`The apps have not been told of a change yet. ${messageOf(error)}`))
          .then(lookSoon);
      });
    };
    lookSoon();
  }

  private async look(watcher: FolderWatcher, roots: readonly string[]): Promise<void> {
    const changed = await watcher.scan();
    for (const path of changed) this.owed.add(path);
    if (changed.length > 0) this.log.info(`Changed: ${changed.map((path) => basename(path)).join(', ')}`);
    if (this.owed.size > 0 && this.platform.bus.health().status === 'UP') {
      await this.announce([...this.owed]);
      this.owed.clear();
    }
    // Apps report a broken file when they ask for it, but its app may not be running.
    for (const root of changed.length > 0 ? roots : []) {
      for (const problem of await checkConfigFolder(root)) this.log.error(problem);
    }
  }

  private async refresh(service: string): Promise<void> {
    try {
      await this.platform.bus.refresh(service);
    } catch (error) {
      // This server is on the bus too. If only its own refresh failed, the others have still been told.
      if (!(error instanceof SettingsError)) throw error;
      this.log.error(`Keeping the last good settings. ${error.message}`);
    }
  }
}
