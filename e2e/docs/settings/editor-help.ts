import type { SettingsSection } from '#libs/config';
import { keyOf, rowsOf } from './page.js';
import type { Row } from './rows.js';

function textOf({ takes, byDefault, meaning }: Row): string {
  const facts = [takes !== 'group' && takes, byDefault && `${byDefault} by default`].filter(Boolean).join('; ');
  return `${meaning.replace(/\.$/, '')}.${facts && ` Takes: ${facts}.`}`.replaceAll('`', '');
}

/** The reference as the lessons' editor reads it: a text for each key, and the prefixes that stand for others. */
export function editorHelp(sections: readonly SettingsSection<unknown>[]): string {
  const rows = rowsOf(sections);
  const aliases = [
    ...sections.flatMap(({ prefix, alsoUnder }) => alsoUnder.map((alias) => [alias, prefix])),
    ...rows.flatMap(({ steps, sameAs }) => (sameAs ? [[keyOf(steps), keyOf(sameAs)]] : [])),
  ];
  const settings = new Map(rows.filter(({ meaning }) => meaning).map((row) => [keyOf(row.steps), textOf(row)]));
  return `${JSON.stringify({ aliases, settings: Object.fromEntries(settings) }, undefined, 2)}\n`;
}
