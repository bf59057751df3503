import { codeOf, type HealthCheck, type Live, type Logger, messageOf, silentLogger } from '#libs/core';
import type { Entry } from './binding/key-tree.js';
import type { SettingsSection } from './binding/section.js';
import { UnknownKeys } from './binding/unknown-keys.js';
import { OFFERED } from './client/offers.js';
import { Derived } from './derived.js';
import { quotedValues } from './files/properties-format.js';
import { type Property, type PropertySource, SettingsError, sourceOf } from './property-source.js';
import { type SettingsView, Snapshot } from './snapshot.js';

export interface Loaded {
  readonly sources: readonly PropertySource[];
  readonly profiles: readonly string[];
}

/** Where settings come from. */
interface SettingsOrigin {
  reload(): Promise<Loaded>;
  servers(): Promise<readonly string[]>;
  readonly health: HealthCheck;
}

const MAX_SET_KEYS = 1000;

function changedKeys(before: ReadonlyMap<string, string>, after: ReadonlyMap<string, string>): string[] {
  return [...new Set([...after.keys(), ...before.keys()])].filter((key) => before.get(key) !== after.get(key));
}

/** An app's settings. A change takes effect everywhere or nowhere. */
export class Settings implements SettingsView {
  readonly health: HealthCheck;
  private readonly unknownKeys = new UnknownKeys();
  private readonly derived: Derived<unknown>[] = [];
  private snapshot: Snapshot;
  private setValues: ReadonlyMap<string, Property> = new Map();
  private overrides: ReadonlyMap<string, Property> = new Map();
  private readonly readValues = new WeakSet<Property>();
  private isChecking = false;
  private warnedOfValues = new Set<string>();
  private isReportingUnknownKeys = false;
  private isRefusingProtections = false;
  /** Why the files, as they are now, are not in force. */
  private refusal: string | undefined;
  private lastRefresh: Promise<unknown> = Promise.resolve();
  private waitingRefresh: Promise<string[]> | undefined;

  /** @internal Use `loadSettings` or `Settings.of`. */
  constructor(
    private loaded: Loaded,
    private readonly origin: SettingsOrigin,
    private readonly log: Logger,
  ) {
    this.snapshot = new Snapshot(loaded.sources, loaded.profiles, this.unknownKeys);
    this.health = async () => {
      const health = await origin.health();
      return this.refusal === undefined
        ? health
        : { ...health, details: { ...health.details, problems: [this.refusal] } };
    };
  }

  /** Settings from plain values, flat or nested. */
  static of(values: Readonly<Record<string, unknown>>): Settings {
    const read = (): Loaded => ({ sources: [sourceOf('values', values)], profiles: [] });
    const origin: SettingsOrigin = {
      reload: () => Promise.resolve(read()),
      servers: () => Promise.resolve([]),
      health: () => ({ status: 'UP' }),
    };
    return new Settings(read(), origin, silentLogger);
  }

  /** @internal */
  get sources(): readonly PropertySource[] {
    return this.snapshot.sources;
  }

  get profiles(): readonly string[] {
    return this.snapshot.profiles;
  }

  bind<T>(section: SettingsSection<T>, prefix?: string | readonly string[]): T {
    return this.snapshot.bind(section, prefix);
  }

  get(key: string): string | undefined {
    return this.snapshot.get(key);
  }

  entries(prefix: string): [key: string, value: string][] {
    return this.snapshot.entries(prefix);
  }

  /** @internal */
  has(prefix: string): boolean {
    return this.snapshot.has(prefix);
  }

  /** @internal */
  namesAt(prefix: string): string[] {
    return this.snapshot.namesAt(prefix);
  }

  /** @internal Where a key is set, highest first. */
  entriesOf(key: string): Entry[] {
    return this.snapshot.entriesOf(key);
  }

  /** @internal Whether the key has the value that the sandbox offers, since nothing else sets it. */
  isOffered(key: string): boolean {
    return this.snapshot.entriesAt(key)[0]?.source.name === OFFERED;
  }

  /** A value that follows the settings. `compute` must not change anything: its result may be thrown away. */
  derive<T>(compute: (view: SettingsView) => T): Live<T> {
    const derived = new Derived(compute, this.snapshot);
    this.derived.push(derived as Derived<unknown>);
    return derived;
  }

  /** @internal Refuses the settings, now and at each change, if `rule` throws. A value that is only checked is not read. */
  check(rule: (view: SettingsView) => void): void {
    this.derive((view) => {
      this.isChecking = true;
      try {
        rule(view);
      } finally {
        this.isChecking = false;
      }
    });
  }

  watch<T>(section: SettingsSection<T>): Live<T> {
    return this.derive((view) => view.bind(section));
  }

  /**
   * Reads the files and the config server again, and returns the keys that changed. Refreshes run one at a time, and
   * all that are asked for during one share the next.
   */
  refresh(): Promise<string[]> {
    this.waitingRefresh ??= this.lastRefresh.then(async () => {
      this.waitingRefresh = undefined;
      try {
        const changed = this.apply(await this.origin.reload(), this.setValues);
        this.refusal = undefined;
        return changed;
      } catch (error) {
        if (codeOf(error) !== 'CONFIG_UNAVAILABLE') this.refusal = messageOf(error);
        throw error;
      }
    });
    this.lastRefresh = this.waitingRefresh.catch(() => {});
    return this.waitingRefresh;
  }

  /** Overrides one key, above every source, until the process ends. */
  set(key: string, value: string): Promise<string[]> {
    return new Promise((resolve) => {
      // The newest comes first, so it also wins over another spelling of its key.
      const values = new Map([[key, { value }], ...[...this.setValues].filter(([other]) => other !== key)]);
      if (values.size > MAX_SET_KEYS) {
        throw new SettingsError('INVALID_SETTING', `At most ${MAX_SET_KEYS} keys can be set on a running app`);
      }
      resolve(this.apply(this.loaded, values));
    });
  }

  /** @internal Replaces the layer of temporary values, which outranks even `set`. Throws, and changes nothing, if one is wrong. */
  override(values: ReadonlyMap<string, string>): string[] {
    const overrides = [...values].map(([key, value]) => {
      const before = this.overrides.get(key);
      return [key, before?.value === value ? before : { value }] as const;
    });
    return this.apply(this.loaded, this.setValues, new Map(overrides));
  }

  /** @internal Whether the app has read this temporary value since it was set. One that it has not read has had no effect. */
  hasReadOverride(key: string): boolean {
    const property = this.overrides.get(key);
    return property !== undefined && this.readValues.has(property);
  }

  /** @internal The URLs of the app's config servers, with their credentials, in the order in which they are tried. */
  configServers(): Promise<readonly string[]> {
    return this.origin.servers();
  }

  /**
   * @internal Throws if a key would protect something and nothing reads it, and from now on refuses a change that brings
   * one. Call it once all parts have read their settings, and before the app serves.
   */
  refuseUnhonouredProtections(): void {
    this.isRefusingProtections = true;
    this.unknownKeys.refuseProtections(this.snapshot);
  }

  /** @internal A sentence for each of these keys that would have no effect, if it were set while the app runs. */
  explainUnknownKeys(values: Readonly<Record<string, unknown>>): string[] {
    return this.unknownKeys.explain(sourceOf('values', values), this.sources);
  }

  /**
   * Warns of keys that nothing reads, of stray quotes and of unfilled placeholders, now and after each change. Call it
   * once all parts have read their settings.
   */
  reportUnknownKeys(): void {
    this.isReportingUnknownKeys = true;
    this.unknownKeys.report(
      this.sources.filter(({ name }) => name !== OFFERED),
      this.log,
    );
    const warnings = new Set([...quotedValues(this.sources), ...this.unknownKeys.explainUnfilled(this.snapshot)]);
    for (const warning of warnings) if (!this.warnedOfValues.has(warning)) this.log.warn(warning);
    this.warnedOfValues = warnings;
  }

  private apply(
    loaded: Loaded,
    setValues: ReadonlyMap<string, Property>,
    overrides: ReadonlyMap<string, Property> = this.overrides,
  ): string[] {
    const top = [
      { name: 'overrides', properties: overrides },
      { name: 'manager', properties: setValues },
    ].filter(({ properties }) => properties.size > 0);
    const next = new Snapshot([...top, ...loaded.sources], loaded.profiles, this.unknownKeys, ({ property }) => {
      if (!this.isChecking) this.readValues.add(property);
    });
    const [before, after] = [this.snapshot.written(), next.written()];
    const changed = changedKeys(before, after);
    const isSame = changed.length === 0 && [...before.keys()].join() === [...after.keys()].join();
    if (this.isRefusingProtections && !isSame) this.unknownKeys.refuseProtections(next);
    // An override that repeats the value in force must still be read, to count as read.
    const commits = isSame && overrides === this.overrides ? [] : this.derived.map((derived) => derived.prepare(next));

    this.snapshot = next;
    this.loaded = loaded;
    this.setValues = setValues;
    this.overrides = overrides;
    // Every value is in place before the first listener runs, so none sees a mixture of old and new.
    for (const notify of commits.flatMap((commit) => commit())) {
      try {
        notify();
      } catch (error) {
        this.log.error('A part of the app could not take up its new settings', error);
      }
    }
    if (this.isReportingUnknownKeys && !isSame) this.reportUnknownKeys();
    return changed;
  }
}
