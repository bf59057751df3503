import type { Logger } from '#libs/core';
import { encryptSettings, TextCipher } from '../cipher.js';
import { placeOf, type Property, type PropertySource, SettingsError } from '../property-source.js';
import { Snapshot } from '../snapshot.js';

/** Decrypts the `{cipher}` values that reach the app, from a local file or from a server that leaves them alone. */
export function decryptSources(sources: readonly PropertySource[], log: Logger): readonly PropertySource[] {
  const holdsCipher = ({ properties }: PropertySource): boolean =>
    [...properties.values()].some(({ value }) => TextCipher.isEncrypted(value));
  if (!sources.some(holdsCipher)) return sources;
  const view = new Snapshot(sources);
  const cipher = TextCipher.from(view);

  const decrypt = (source: PropertySource, key: string, property: Property): Property => {
    if (!TextCipher.isEncrypted(property.value)) return property;
    const value = cipher?.decrypt(property.value);
    if (value !== undefined) return { ...property, value };
    const isOverridden = view.get(key) !== property.value;
    if (isOverridden) return property;
    const cause = cipher ? 'encrypt.key does not decrypt it' : 'encrypt.key is not set';
    const problem = `${placeOf(source, property)}: ${key} is encrypted, but ${cause}`;
    // Going on with an empty value would take the guard away.
    const isGuard = /(?:security.user.password|control.token)$/i.test(key);
    if (isGuard || view.bind(encryptSettings).failOnError) throw new SettingsError('INVALID_SETTING', problem);
    log.warn(problem);
    return { ...property, value: '' };
  };
  return sources.map((source) => ({
    name: source.name,
    properties: new Map(Array.from(source.properties, ([key, property]) => [key, decrypt(source, key, property)])),
  }));
}
