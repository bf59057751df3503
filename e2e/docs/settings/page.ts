import type { SettingsSection } from '#libs/config';
import { type Chapter, CHAPTERS, INTRODUCTION } from './chapters.js';
import { type Row, RowMaker } from './rows.js';

/** Each key is spelled as its original's manual spells it, which is what people search for. */
export function keyOf(steps: readonly string[]): string {
  const [prefix = '', ...names] = steps;
  const spell = (name: string) => {
    if (prefix === 'ribbon')
      return /^(listOfServers|retryableStatusCodes|eureka|enabled)$/.test(name)
        ? name
        : name.replace(/^./, (c) => c.toUpperCase());
    return /^(hystrix|niws|feign|dyno|turbine)\b/.test(prefix)
      ? name
      : name.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`);
  };
  return [prefix, ...names.map(spell)].filter(Boolean).join('.').replaceAll('.[n]', '[n]');
}

const PREFIXES = CHAPTERS.flatMap(({ prefixes }) => prefixes);

function prefixOf(key: string): string {
  const [longest] = PREFIXES.filter((prefix) => `${key}.`.startsWith(`${prefix}.`)).sort((a, b) => b.length - a.length);
  if (!longest) throw new Error(`No chapter in e2e/docs/settings/chapters.ts takes ${key}.`);
  return longest;
}

/** Outside code spans, Markdown would take `<name>` for a tag and `*` for emphasis. */
const escape = (text: string): string =>
  text.replace(/`[^`]*`|[<*]/g, (found) => (found.length > 1 ? found : `\\${found}`)).replaceAll('|', '\\|');

function lineOf({ steps, takes, byDefault, meaning, sameAs }: Row): string {
  const said = [meaning, sameAs && `The same keys as \`${keyOf(sameAs)}\``].filter(Boolean).join('. ');
  return `| ${[`\`${keyOf(steps)}\``, takes, byDefault && `\`${byDefault}\``, said].map(escape).join(' | ')} |`;
}

export function rowsOf(sections: readonly SettingsSection<unknown>[]): Row[] {
  const maker = new RowMaker();
  return sections.flatMap(({ prefix, schema }) => maker.rowsOf(schema, [prefix]));
}

/** A key that two apps read in ways of their own gets a line for each. */
function chapterText({ title, lead, prefixes }: Chapter, rows: readonly Row[]): string {
  const own = prefixes.flatMap((prefix) => rows.filter(({ steps }) => prefixOf(keyOf(steps)) === prefix));
  const head = ['<!-- prettier-ignore -->', '| Key | Takes | Default | Meaning |', '| --- | --- | --- | --- |'];
  return `## ${title}\n\n${lead}\n\n${[...head, ...new Set(own.map(lineOf))].join('\n')}`;
}

export function settingsPage(rows: readonly Row[]): string {
  const contents = CHAPTERS.map(({ title }) => `[${title}](#${title.toLowerCase().replaceAll(' ', '-')})`).join(' ·\n');
  return `${[INTRODUCTION, contents, ...CHAPTERS.map((chapter) => chapterText(chapter, rows))].join('\n\n')}\n`;
}
