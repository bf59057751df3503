import { placeOf, SettingsError, type SettingsSection, type SettingsView } from '#libs/config';
import type { Instance } from './parts.js';
import { type Kind, resilience4jSections, type ValuesOf } from './sections.js';

/** `backends` is the older name of `instances`. */
const INSTANCES = ['instances', 'backends'];

const prefixOf = (kind: Kind, group: string, name: string): string =>
  `resilience4j.${kind}.${group}${name.includes('.') ? `[${name}]` : `.${name}`}`;

/** Spring drops the other characters from a name in a file, and OpenFeign from the name of a method's breaker. */
export const plainName = (name: string): string => name.replace(/[^\p{L}\p{N}_-]/gu, '');

function refuse(view: SettingsView, key: string, problem: string): never {
  const [entry] = view.entriesOf(key);
  const place = entry ? `${placeOf(entry.source, entry.property)}: ` : '';
  throw new SettingsError('INVALID_SETTING', `${place}${key} is ${JSON.stringify(view.get(key))}, but ${problem}`);
}

/** `own`, and below it each config that it inherits from. */
function withBases(view: SettingsView, kind: Kind, own: readonly string[]): string[] {
  const defaults = prefixOf(kind, 'configs', 'default');
  const chain = [...own];
  for (let level = own; ; level = chain.slice(-1)) {
    const key = level.map((prefix) => `${prefix}.baseConfig`).find((each) => view.has(each) && view.get(each));
    if (key === undefined) {
      // Of the four kinds, only a circuit breaker's named configs do not inherit from the default one.
      const standsAlone = kind === 'circuitbreaker' && chain.at(-1)?.startsWith('resilience4j.circuitbreaker.configs');
      if (standsAlone || chain.includes(defaults) || !view.has(defaults)) return chain;
      chain.push(defaults);
      continue;
    }
    const base = prefixOf(kind, 'configs', view.get(key)?.trim() ?? '');
    if (!view.has(base)) refuse(view, key, `there is no ${base}`);
    if (chain.includes(base)) refuse(view, key, 'that config would inherit from itself');
    chain.push(base);
  }
}

function prefixesOf(view: SettingsView, kind: Kind, name: string): string[] | undefined {
  const own = INSTANCES.map((group) => prefixOf(kind, group, name)).filter((prefix) => view.has(prefix));
  const config = prefixOf(kind, 'configs', name);
  const hasBase = own.some((prefix) => view.has(`${prefix}.baseConfig`));
  if (view.has(config) && (own.length === 0 || (kind === 'circuitbreaker' && !hasBase))) {
    return [...own, ...withBases(view, kind, [config])];
  }
  return own.length > 0 ? withBases(view, kind, own) : undefined;
}

/**
 * The instance or config of the first of `names` that has one, or else the default config under the first name. With
 * `always`, Resilience4j's own defaults are the last resort.
 */
export function findInstance<K extends Kind>(
  view: SettingsView,
  kind: K,
  names: readonly [string, ...string[]],
  always: boolean = false,
): { instance: Instance; values: ValuesOf<K> } | undefined {
  const read = (name: string, prefixes: string[]): { instance: Instance; values: ValuesOf<K> } => ({
    instance: { name, prefixes },
    values: view.bind(resilience4jSections()[kind] as SettingsSection<unknown>, prefixes) as ValuesOf<K>,
  });
  for (const name of new Set(names.flatMap((each) => [each, plainName(each)]))) {
    const prefixes = name === '' ? undefined : prefixesOf(view, kind, name);
    if (prefixes) return read(name, prefixes);
  }
  if (!always && !view.has(prefixOf(kind, 'configs', 'default'))) return undefined;
  const name = plainName(names[0]);
  return read(name, withBases(view, kind, [prefixOf(kind, 'instances', name)]));
}

/** The names that the settings use in these groups of one kind. */
export function namesIn(view: SettingsView, kind: Kind, groups: readonly string[]): string[] {
  return [...new Set(groups.flatMap((group) => view.namesAt(`resilience4j.${kind}.${group}`)))];
}

/** Throws if a `resilience4j.*` value is wrong, even one for a command that has not been called yet. */
export function checkResilience4jSettings(view: SettingsView): void {
  if (!view.has('resilience4j')) return;
  for (const [kind, section] of Object.entries(resilience4jSections()) as [Kind, SettingsSection<unknown>][]) {
    for (const group of [...INSTANCES, 'configs']) {
      for (const name of namesIn(view, kind, [group])) {
        view.bind(section, withBases(view, kind, [prefixOf(kind, group, name)]));
      }
    }
  }
}
