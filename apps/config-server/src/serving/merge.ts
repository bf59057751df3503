import { type Property, type PropertySource, resolvePlaceholders, SettingsError, textOf } from '#libs/config';
import { messageOf } from '#libs/core';

/** The list that a key is an item of. A number in brackets is a map key (`pages[404]`) unless there is a `[0]` too. */
function listOf(key: string, lists: ReadonlySet<string>): string | undefined {
  return Array.from(key.matchAll(/\[\d+\]/g), ({ index }) => key.slice(0, index)).find((list) => lists.has(list));
}

const listsStartedBy = (key: string): string[] =>
  Array.from(key.matchAll(/\[0\]/g), ({ index }) => key.slice(0, index));

/** Each key's winning value. A list comes whole from the highest source that has it, and lists come last. */
export function mergeSources(sources: readonly PropertySource[]): Map<string, Property> {
  const scalars = new Map<string, Property>();
  const lists = new Map<string, Map<string, Property>>();
  for (const { properties } of sources.toReversed()) {
    const started = new Set([...properties.keys()].flatMap(listsStartedBy));
    for (const list of started) lists.set(list, new Map());
    for (const [key, property] of properties) {
      const list = listOf(key, started);
      if (list === undefined) {
        scalars.set(key, property);
        if (!started.has(key)) lists.delete(key);
      } else {
        lists.get(list)?.set(key, property);
        scalars.delete(list);
      }
    }
  }
  scalars.delete('spring.profiles');
  lists.delete('spring.profiles');
  return new Map([...scalars, ...[...lists.values()].flatMap((items) => [...items])]);
}

/** Fills in placeholders from the served values alone, never from the server's own environment. */
export function fillIn(what: string, text: string, values: ReadonlyMap<string, Property>): string {
  try {
    return resolvePlaceholders(text, (key) => {
      const property = values.get(key);
      return property && textOf(property);
    });
  } catch (cause) {
    throw new SettingsError('INVALID_SETTING', `${what} cannot be filled in: ${messageOf(cause)}`, { cause });
  }
}

export function fillInAll(values: ReadonlyMap<string, Property>): Map<string, Property> {
  let characters = 0;
  const filled = Array.from(values, ([key, property]): [string, Property] => {
    if (typeof property.value !== 'string') return [key, property];
    const value = fillIn(key, property.value, values);
    if ((characters += value.length) > 32 * 1024 * 1024) {
      throw new SettingsError('INVALID_SETTING', `With ${key}, the filled-in values pass the limit of 32 MB`);
    }
    return [key, { value }];
  });
  return new Map(filled);
}
