import { join, resolve } from 'node:path';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { defineSettings, readSettled, Settings, SettingsError } from '#libs/config';
import { Clock, type Health, type Live, type Logger, messageOf } from '#libs/core';
import { HealthChecks, Lifecycle, Logs } from '#libs/nest';
import { FilterSet } from '../filters/filter-set.js';
import type { Fallback, RateLimitHooks } from '../filters/filter.js';
import { bundle, evaluate, type Exported } from './load-filter-file.js';
import { scanFolder } from './scan-folder.js';

const folderSettings = defineSettings(
  'zuul.filter',
  z.object({
    root: z.string().optional().describe('A folder of your own filters and fallbacks, reloaded as it changes'),
  }),
);

/** Asking is the one way to notice a change that works on every system, and through a container's mounts. */
const POLL_MS = 500;

interface Loaded {
  readonly script: string;
  readonly exported: Exported;
}

/** The filters and fallbacks under `zuul.filter.root`. A broken file is reported, and its last good version stays. */
@Injectable()
export class UserFilters implements OnModuleInit {
  fallbacks: readonly Fallback[] = [];
  rateLimitHooks: readonly RateLimitHooks[] = [];
  private readonly folder: Live<{ root?: string }>;
  private readonly log: Logger;
  private loaded = new Map<string, Loaded>();
  private problems = new Map<string, string>();
  private foreign: readonly string[] = [];
  private stamp = '';
  private isReloading = false;

  constructor(
    private readonly filters: FilterSet,
    private readonly clock: Clock,
    private readonly lifecycle: Lifecycle,
    settings: Settings,
    logs: Logs,
    health: HealthChecks,
  ) {
    this.folder = settings.watch(folderSettings);
    this.log = logs.logger('gateway.filters');
    health.add('filters', () => this.health());
  }

  /** At the start a broken file has no good version to stand in. It may be the one that guards the routes, so the start fails. */
  async onModuleInit(): Promise<void> {
    await this.reload();
    if (this.problems.size > 0) throw new SettingsError('INVALID_SETTING', [...this.problems.values()].join('\n'));
    this.lifecycle.stopping.onCancel(this.clock.every(POLL_MS, () => void this.reload()));
  }

  private health(): Health {
    const problems = [...this.problems.values()];
    return { status: problems.length > 0 ? 'UNKNOWN' : 'UP', details: { loaded: this.loaded.size, problems } };
  }

  private async reload(): Promise<void> {
    const { root } = this.folder.current;
    if (this.isReloading || (!root && this.stamp === '')) return;
    this.isReloading = true;
    try {
      if (root) await this.follow(resolve(root));
      else await this.load([], '');
    } catch (error) {
      this.stamp = 'unreadable';
      this.report(new Map([['', `zuul.filter.root is "${root}", but it cannot be read: ${messageOf(error)}`]]));
    } finally {
      this.isReloading = false;
    }
  }

  /** A filter that an editor has moved away for a moment may be the one that guards the routes. */
  private async follow(root: string): Promise<void> {
    if ((await scanFolder(root)).mark === this.stamp) return;
    const settled = await readSettled(
      () => scanFolder(root),
      (scan) => Promise.resolve(scan),
      this.clock,
    );
    if (!settled) throw new Error('its files do not stop changing');
    const { filters, foreign, mark } = settled.content;
    for (const file of foreign.filter((name) => !this.foreign.includes(name))) {
      this.log.warn(`${join(root, file)} has no effect: a filter here is TypeScript or JavaScript`);
    }
    this.foreign = foreign;
    await this.load(
      filters.map((file) => join(root, file)),
      mark,
    );
  }

  private async load(files: readonly string[], stamp: string): Promise<void> {
    this.stamp = stamp;
    const loaded = new Map<string, Loaded>();
    const problems = new Map<string, string>();
    for (const file of files) {
      const before = this.loaded.get(file);
      if (before) loaded.set(file, before);
      try {
        const script = await bundle(file);
        // An unchanged filter keeps its state, such as a counter.
        if (script === before?.script) continue;
        loaded.set(file, { script, exported: evaluate(script, file) });
        this.log.info(`Loaded ${file}`);
      } catch (error) {
        problems.set(file, `${file} is broken${before ? ', so its last good version stays' : ''}: ${messageOf(error)}`);
      }
    }
    for (const file of this.loaded.keys()) if (!loaded.has(file)) this.log.info(`Unloaded ${file}`);
    // The compiler is a process of its own, which need not stay between changes.
    if (files.length > 0) await (await import('esbuild')).stop();

    this.loaded = loaded;
    this.report(problems);
    const all = [...loaded.values()].map(({ exported }) => exported);
    const filters = all.filter((exported) => exported.type !== 'fallback' && exported.type !== 'ratelimit');
    this.rateLimitHooks = all.filter((exported) => exported.type === 'ratelimit');
    this.fallbacks = all.filter((exported) => exported.type === 'fallback');
    this.filters.replace('user', filters);
  }

  private report(problems: Map<string, string>): void {
    for (const [file, problem] of problems) if (this.problems.get(file) !== problem) this.log.error(problem);
    this.problems = problems;
  }
}
