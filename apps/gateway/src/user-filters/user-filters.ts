import { dirname, join, relative, resolve } from 'node:path';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { defineSettings, readSettled, Settings, SettingsError } from '#libs/config';
import { Clock, type Health, type Live, type Logger, messageOf } from '#libs/core';
import { Actuator, HealthChecks, Lifecycle, Logs } from '#libs/nest';
import { type Bundle, bundle, Mistake, stopCompiler } from '#libs/scripts';
import { FilterSet } from '../filters/filter-set.js';
import type { Fallback, RateLimitHooks } from '../filters/filter.js';
import { evaluate, type Exported } from './load-filter-file.js';
import { scanFolder } from './scan-folder.js';

const folderSettings = defineSettings(
  'zuul.filter',
  z.object({
    root: z.string().optional().describe('A folder of your own filters and fallbacks, reloaded as it changes'),
  }),
);

/** Asking is the one way to notice a change that works on every system, and through a container's mounts. */
const POLL_MS = 500;

interface Loaded extends Bundle {
  readonly exported: Exported;
  /** What this version last threw at a request. */
  failure?: Mistake;
}

function brokenFile(file: string, { message, file: where, line }: Mistake, hasGoodVersion: boolean): string {
  const place = line === undefined ? '' : `${relative(dirname(file), where)}, line ${line}: `;
  return `${file} is broken${hasGoodVersion ? ', so its last good version stays' : ''}: ${place}${message}`;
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
  private unloadable = new Map<string, Mistake>();
  private foreign: readonly string[] = [];
  private stamp = '';
  private reloading: Promise<void> | undefined;

  constructor(
    private readonly filters: FilterSet,
    private readonly clock: Clock,
    private readonly lifecycle: Lifecycle,
    settings: Settings,
    logs: Logs,
    health: HealthChecks,
    actuator: Actuator,
  ) {
    this.folder = settings.watch(folderSettings);
    this.log = logs.logger('gateway.filters');
    health.add('filters', () => this.health());
    actuator.add({ id: 'filters', method: 'POST', handle: () => this.check() });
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

  /** An error's text may hold secrets, so this is a POST, which is guarded, and no part of the health. */
  private async check(): Promise<object> {
    // One that is under way may have read the folder before the last save.
    await this.reloading;
    await this.reload();
    const listed = (when: string, { file, line, message }: Mistake): object => ({ when, file, line, message });
    const failures = [...this.loaded].flatMap(([file, { failure }]) =>
      failure && !this.unloadable.has(file) ? listed('run', failure) : [],
    );
    return { errors: [...Array.from(this.unloadable.values(), (mistake) => listed('load', mistake)), ...failures] };
  }

  private reload(): Promise<void> {
    return (this.reloading ??= this.reloadNow().finally(() => (this.reloading = undefined)));
  }

  private async reloadNow(): Promise<void> {
    const { root } = this.folder.current;
    if (!root && this.stamp === '') return;
    try {
      if (root) await this.follow(resolve(root));
      else await this.load([], '');
    } catch (error) {
      this.stamp = 'unreadable';
      this.report(new Map([['', `zuul.filter.root is "${root}", but it cannot be read: ${messageOf(error)}`]]));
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
    const unloadable = new Map<string, Mistake>();
    for (const file of files) {
      const before = this.loaded.get(file);
      if (before) loaded.set(file, before);
      try {
        const bundled = await bundle(file);
        // An unchanged filter keeps its state, such as a counter.
        if (bundled.script === before?.script && bundled.map === before.map) continue;
        const next: Loaded = { ...bundled, exported: evaluate(bundled, file, (failure) => (next.failure = failure)) };
        loaded.set(file, next);
        this.log.info(`Loaded ${file}`);
      } catch (error) {
        const mistake = error instanceof Mistake ? error : new Mistake(messageOf(error), file);
        unloadable.set(file, mistake);
        problems.set(file, brokenFile(file, mistake, before !== undefined));
      }
    }
    for (const file of this.loaded.keys()) if (!loaded.has(file)) this.log.info(`Unloaded ${file}`);
    if (files.length > 0) await stopCompiler();

    this.loaded = loaded;
    this.unloadable = unloadable;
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
