import type { z } from 'zod';
import { loginProblem, MASK, maskSetting } from '#libs/core';
import { kebabCase } from '../keys.js';
import { childKey, placeOf, SettingsError } from '../property-source.js';
import type { Entry, KeyTree } from './key-tree.js';

type Issue = z.core.$ZodIssue;

const MAX_LISTED = 10;
const EXPECTED: Readonly<Record<string, string>> = {
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  string: 'text',
  array: 'a list',
};

/** Of a union's options, the one of the right type has the useful complaint. */
function innermost(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const fitting = issue.errors.find(
    (issues) => !issues.some(({ code, path }) => code === 'invalid_type' && !path.length),
  );
  if (!fitting || issue.message !== 'Invalid input') return [issue];
  return fitting.flatMap(innermost).map((inner) => ({ ...inner, path: [...issue.path, ...inner.path] }));
}

/** What is wrong, as words that follow "but". A schema's own message is kept, and zod's stock ones are reworded. */
export function demand(issue: Issue): string {
  if (!/^(?:Invalid|Too big|Too small)\b/.test(issue.message)) return issue.message;
  if (issue.code === 'invalid_type') return `must be ${EXPECTED[issue.expected] ?? 'a group of settings'}`;
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.map(String).join(', ')}`;
  if (issue.code === 'too_small' && issue.origin === 'number') {
    return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
  }
  if (issue.code === 'too_big' && issue.origin === 'number') {
    return `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
  }
  return `is not valid (${issue.message})`;
}

/** The start of a message about one value: its place, its key and the value, masked if it is a secret. */
export function describeEntry({ key, source, property }: Entry, text: string): string {
  const start = text.slice(0, 2000);
  // A password that breaks its URL cannot be told from the rest of it.
  const plain = loginProblem(start) ? start.replace(/(?<=:\/\/[^/:]*:).*@/, `${MASK}@`) : start;
  const shown = maskSetting(key, plain).replace(/(?<=^.{200}).+/s, '...');
  return `${placeOf(source, property)}: ${key} is ${JSON.stringify(shown)}`;
}

export function invalidSettings(
  issues: readonly Issue[],
  prefix: string,
  treeAt: (path: readonly PropertyKey[]) => KeyTree | undefined,
  textOf: (entry: Entry) => string,
): SettingsError {
  const explain = (issue: Issue): string => {
    const { path } = issue;
    // An item of a comma list has no key of its own.
    const tree = treeAt(path) ?? (typeof path.at(-1) === 'number' ? treeAt(path.slice(0, -1)) : undefined);
    if (tree?.own) return `${describeEntry(tree.own, textOf(tree.own))}, but ${demand(issue)}`;
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : kebabCase(String(step))));
    const nearby = tree?.entries[0] ?? (path.length > 1 ? treeAt(path.slice(0, -1))?.entries[0] : undefined);
    const place = nearby ? `${placeOf(nearby.source, nearby.property)}: ` : '';
    const key = steps.reduce(childKey, prefix);
    return tree?.entries.length ? `${place}${key} ${demand(issue)}` : `${place}${key} is not set, but ${demand(issue)}`;
  };
  const lines = [...new Set(issues.flatMap(innermost).map(explain))];
  if (lines.length > MAX_LISTED) lines.splice(MAX_LISTED, Infinity, `and ${lines.length - MAX_LISTED} more`);
  return new SettingsError('INVALID_SETTING', lines.join('\n'));
}
