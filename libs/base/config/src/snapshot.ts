import { messageOf } from '#libs/core';
import { bind } from './binding/binder.js';
import { describeEntry } from './binding/explain.js';
import { type Entry, KeyTree } from './binding/key-tree.js';
import type { SettingsSection } from './binding/section.js';
import type { UnknownKeys } from './binding/unknown-keys.js';
import { builtInValue } from './built-in-values.js';
import { parseKey } from './keys.js';
import { resolvePlaceholders } from './placeholders.js';
import { ENVIRONMENT, type PropertySource, SettingsError, textOf } from './property-source.js';
import { randomValue } from './random-values.js';

export interface SettingsView {
  /**
   * The section's typed value. `prefix` reads it at another place, such as `fares.ribbon`. With several, each key comes
   * from the first that sets it.
   */
  bind<T>(section: SettingsSection<T>, prefix?: string | readonly string[]): T;
  /** One value as text, with its placeholders filled in. */
  get(key: string): string | undefined;
  /** The flat keys below `prefix` and relative to it, as spelled, in declared order. */
  entries(prefix: string): [key: string, value: string][];
  /** @internal Whether anything is set at or below `prefix`. That reads no value, and makes no key a known one. */
  has(prefix: string): boolean;
  /** @internal The names right below `prefix`, with as little effect. */
  namesAt(prefix: string): string[];
  /** @internal Every source's entry for this very key, in any spelling, highest first. */
  entriesOf(key: string): Entry[];
  /** @internal Highest first. */
  readonly sources: readonly PropertySource[];
  readonly profiles: readonly string[];
}

/** The settings at one moment. */
export class Snapshot implements SettingsView {
  private readonly root: KeyTree;

  constructor(
    readonly sources: readonly PropertySource[],
    readonly profiles: readonly string[] = [],
    private readonly usage?: UnknownKeys,
    /** Told of each entry whose value the app asks for. */
    private readonly onRead?: (entry: Entry) => void,
  ) {
    this.root = KeyTree.of(sources);
  }

  bind<T>(section: SettingsSection<T>, prefix: string | readonly string[] = section.prefix): T {
    const prefixes = [prefix].flat();
    for (const each of prefixes) {
      if (each !== section.prefix && section.alsoUnder.length === 0) this.usage?.noteBound(each, section.schema);
    }
    const tree = KeyTree.layered(prefixes.map((each) => this.root.at(each)));
    return bind(section.schema, prefixes[0] ?? '', tree, (entry) => this.read(entry));
  }

  get(key: string): string | undefined {
    this.usage?.noteRead(key);
    const { own } = this.root.at(key);
    return own && this.read(own);
  }

  entries(prefix: string): [key: string, value: string][] {
    this.usage?.noteListed(prefix);
    const groups = this.root.at(prefix).groups((rest) => rest.length);
    return groups.flatMap(([key, { own }]) => (own ? [[key, this.read(own)] as [string, string]] : []));
  }

  has(prefix: string): boolean {
    return this.root.at(prefix).entries.length > 0;
  }

  namesAt(prefix: string): string[] {
    const groups = this.root.at(prefix).groups(() => 1);
    return groups.flatMap(([name]) => parseKey(name)[0]?.text ?? []);
  }

  /** Each key's winning value as written, in declared order. The environment is left out: it cannot change. */
  written(): Map<string, string> {
    const values = new Map<string, string>();
    for (const { name, properties } of this.sources) {
      if (name === ENVIRONMENT) continue;
      for (const [key, property] of properties) if (!values.has(key)) values.set(key, textOf(property));
    }
    return values;
  }

  /** @internal The value of this very key. Unlike `get`, this does not make the key a known one. */
  peek(key: string, within?: Entry): string | undefined {
    const { own } = this.root.at(key);
    return own && own.key !== within?.key ? this.resolve(own) : undefined;
  }

  entriesOf(key: string): Entry[] {
    return this.root.at(key).entries.filter(({ rest }) => rest.length === 0);
  }

  /** @internal The winning entry of each key at or below `prefix`. */
  entriesAt(prefix: string): Entry[] {
    const tree = this.root.at(prefix);
    return [tree, ...tree.groups((rest) => rest.length).map(([, below]) => below)].flatMap(({ own }) => own ?? []);
  }

  private read(entry: Entry): string {
    return this.resolve(entry, this.onRead);
  }

  private resolve(entry: Entry, onRead?: (entry: Entry) => void): string {
    onRead?.(entry);
    const text = textOf(entry.property);
    try {
      return resolvePlaceholders(text, (key) => {
        const { own } = this.root.at(key);
        if (!own) return randomValue(key, entry.key) ?? builtInValue(key, (other) => this.peek(other, entry));
        onRead?.(own);
        return textOf(own.property);
      });
    } catch (cause) {
      throw new SettingsError('INVALID_SETTING', `${describeEntry(entry, text)}, but ${messageOf(cause)}`, { cause });
    }
  }
}
