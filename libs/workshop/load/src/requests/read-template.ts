import type { JsonTemplate, Placeholder, Template } from '../shared/mix.js';
import { type Field, ScenarioError } from '../shared/scenario.js';

/** The names that a template may use. */
export interface Names {
  /** Undefined if the scenario has no CSV file. */
  readonly columns?: readonly string[];
  readonly kept: ReadonlySet<string>;
  readonly seed: number;
}

const PLACEHOLDER = /\{\{([^{}]*)\}\}/;
const DEEPEST_JSON = 32;

function readPlaceholder(field: Field, inside: string, { columns, kept, seed }: Names): Placeholder | string {
  const refuse = (problem: string): never => {
    throw new ScenarioError(field.path, `has {{${inside.slice(0, 80)}}}, but ${problem}`);
  };
  const text = inside.trim();
  const [word, ...choices] = text.split(/\s+/);
  if (text === 'n') return { kind: 'n' };
  if (kept.has(text)) return { kind: 'kept', name: text };
  if (text === 'seed') return String(seed);
  if (word === 'pick')
    return choices.length > 0 ? { kind: 'pick', choices } : refuse('pick takes choices, as in {{pick LHR CDG}}');
  if (word === 'random') {
    const [from = 1, to = 0] = /^random(\s+-?\d{1,9}){2}$/.test(text) ? choices.map(Number) : [];
    if (from <= to) return { kind: 'random', from, to };
    return refuse('random takes two whole numbers of up to 9 digits, the lower first, as in {{random 1 100}}');
  }
  if (text.startsWith('row.')) {
    const column = text.slice('row.'.length).normalize();
    if (!columns) return refuse('the scenario names no file as `csv`');
    if (columns.includes(column)) return { kind: 'row', column };
    return refuse(`the CSV file has no such column. It has: ${columns.join(', ')}`);
  }
  const known = ['n', 'random 1 100', 'pick a b', 'row.column', 'seed', ...kept].map((each) => `{{${each}}}`);
  return refuse(`no earlier step keeps that. These can stand here: ${known.join(', ')}`);
}

export function readTemplate(field: Field, names: Names): Template {
  const { value } = field;
  if (typeof value !== 'string') return field.refuse('a text. In YAML, one that starts with {{ needs quotes');
  const parts = value.split(PLACEHOLDER).map((part, index) => {
    if (index % 2 === 1) return readPlaceholder(field, part, names);
    return part.includes('{{') ? field.refuse('a text in which each {{ is closed by }}') : part;
  });
  return parts.filter((part) => part !== '');
}

export function readJsonTemplate(field: Field, names: Names, depth: number = 0): JsonTemplate {
  const { value, path } = field;
  if (depth > DEEPEST_JSON) throw new ScenarioError(path, `is nested more than ${DEEPEST_JSON} deep`);
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'string') return { text: readTemplate(field, names) };
  if (typeof value === 'number') {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    throw new ScenarioError(path, 'is too large a number to be read exactly. Write the whole body as a text');
  }
  const inner = (item: Field): JsonTemplate => readJsonTemplate(item, names, depth + 1);
  if (Array.isArray(value)) return { items: field.list(0, 10_000).map(inner) };
  const fields = field.entries().map(([key, item]) => {
    // This is also what YAML makes of `id: {{n}}`.
    if (!/^\{.*\}$|\{\{/.test(key)) return [key, inner(item)] as const;
    throw new ScenarioError(path, `has the key ${key}, but placeholders stand in values only, and in quotes`);
  });
  return { fields };
}
