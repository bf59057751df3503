import reference from './settings.json' with { type: 'json' };

const relaxed = (key: string): string =>
  key
    .toLowerCase()
    .replace(/[-_]/g, '')
    .replace(/\[\d+\]/g, '[n]');

/** `<name>` and `*` stand for a name of the user's, which may have dots in it. */
const patternOf = (key: string): string =>
  relaxed(key)
    .replace(/[.[\]]/g, '\\$&')
    .replace(/<\w+>|\*/g, '.+');

const fixedLength = (key: string): number => key.replace(/<\w+>/g, '').length;

/** The most exact key comes first. A list of plain values is described as a whole. */
const SETTINGS = Object.entries(reference.settings)
  .sort(([a], [b]) => fixedLength(b) - fixedLength(a))
  .map(([key, text]) => ({ key, text, pattern: new RegExp(`^${patternOf(key)}(\\[n\\])?$`) }));

const ALIASES = reference.aliases.map(([alias = '', prefix = '']) => ({
  pattern: new RegExp(`^${patternOf(alias).replaceAll('.+', '.+?')}(?=\\.)`),
  prefix: relaxed(prefix),
}));

/** What the schema says of a key, in any of its spellings. */
export function describeSetting(key: string): { name: string; text: string } | undefined {
  const own = relaxed(key);
  const spellings = [own, ...ALIASES.map(({ pattern, prefix }) => own.replace(pattern, prefix))];
  const found = SETTINGS.find(({ pattern }) => spellings.some((spelling) => pattern.test(spelling)));
  return found && { name: key.slice(key.lastIndexOf('.') + 1).replaceAll('[n]', ''), text: found.text };
}
