import type { SettingsSection, SettingsView } from '#libs/config';

/** Binds a section that is spread over several prefixes: each field comes from the first prefix that sets it. */
export function bindFirst<T extends object>(view: SettingsView, section: SettingsSection<T>, prefixes: string[]): T {
  const isSet = (key: string): boolean => view.get(key) !== undefined || view.entries(key).length > 0;
  const [lowest = section.prefix, ...higher] = prefixes.toReversed();
  const result = view.bind(section, lowest);
  for (const prefix of higher) {
    const fields = Object.entries(view.bind(section, prefix));
    Object.assign(result, Object.fromEntries(fields.filter(([name]) => isSet(`${prefix}.${name}`))));
  }
  return result;
}
