import { readFileSync } from 'node:fs';

export type Values = Readonly<Record<string, string | number | boolean>>;

/** On a line of its own: `<% if key %>` or `<% unless key %>`, and later `<% end %>`. They may be nested. */
const DIRECTIVE = /^<% (if|unless|end) ?(\w*) %>\r?$/;

/** Fills in a file of templates/. */
export function render(template: string, values: Values): string {
  const text = readFileSync(new URL(`templates/${template}.template`, import.meta.url), 'utf8');
  const conditions: boolean[] = [];
  const isKept = (line: string): boolean => {
    const [, word, key = ''] = DIRECTIVE.exec(line) ?? [];
    if (word === undefined) return conditions.every(Boolean);
    if (word === 'end') conditions.pop();
    else conditions.push(Boolean(values[key]) === (word === 'if'));
    return false;
  };
  const kept = text.split('\n').filter(isKept).join('\n');
  return kept.replace(/<%= (\w+) %>/g, (_, key: string) => String(values[key]));
}
