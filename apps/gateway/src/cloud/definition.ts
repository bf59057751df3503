import type { z } from 'zod';
import { coerce, demand, relaxed, shapeOf, splitList } from '#libs/config';
import { MASK, maskUrl, messageOf } from '#libs/core';
import type { Definition } from './cloud-settings.js';

/** Something wrong in the settings, at a path below the value that was being read. Its message follows "but". */
export class Problem extends Error {
  constructor(
    message: string,
    readonly path: readonly PropertyKey[] = [],
  ) {
    super(message);
  }
}

/** Runs `read`, and gives whatever it throws its place. */
export function at<T>(path: readonly PropertyKey[], read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new Problem(messageOf(error), [...path, ...(error instanceof Problem ? error.path : [])]);
  }
}

/** One of the predicates or filters that a file may name. */
export interface Kind<Result> {
  readonly args: z.ZodObject;
  /** Puts a name to each value of the short form. Unless set, they are the arguments in order. */
  readonly nameValues?: (values: readonly string[]) => [name: string, value: string][];
  /** Arguments that may hold a secret, and are masked wherever a route is shown. */
  readonly masked?: readonly string[];
  create(args: never): Result;
}

export type Kinds<Result> = Readonly<Record<string, Kind<Result>>>;
export type Named<Result> = Result & { readonly name: string; readonly shown: string };

export function kind<Args extends z.ZodObject, Result>(
  args: Args,
  create: (args: z.output<Args>) => Result,
  more: Pick<Kind<Result>, 'nameValues' | 'masked'> = {},
): Kind<Result> {
  return { args, create, ...more };
}

/** For a short form whose values are all one list. */
export const allAs =
  (name: string): Kind<unknown>['nameValues'] =>
  (values) =>
    values.map((value) => [name, value]);

export function longFormOf(definition: Definition): Exclude<Definition, string> {
  if (typeof definition !== 'string') return definition;
  const [name = '', values = ''] = definition.split(/=(.*)/s);
  return { name: name.trim(), args: Object.fromEntries(splitList(values).map((one, at) => [`_genkey_${at}`, one])) };
}

interface Argument {
  readonly field: string;
  readonly text: string;
  /** Its key under `args`, if it was written there by name. */
  readonly key?: string;
}

function argumentsOf(name: string, written: Readonly<Record<string, string>>, kind: Kind<unknown>): Argument[] {
  const fields = Object.keys(kind.args.shape);
  const takes = fields.length === 0 ? 'none' : fields.join(', ');
  const isUnnamed = (key: string): boolean => key.startsWith('_genkey_');
  const values = Object.entries(written).flatMap(([key, text]) => (isUnnamed(key) ? text : []));
  const unnamed = kind.nameValues?.(values) ?? values.map((text, at) => [fields[at], text] as const);
  const argument = (given: string | undefined, text: string, key?: string): Argument => {
    if (given === undefined)
      throw new Problem(`${name} has too many arguments, which commas divide. It takes ${takes}`);
    // Spring takes `pattern` for `patterns`, and a list's items are `statuses[0]` and so on.
    const plain = relaxed(given.replace(/\[\d+\]$|\.\d+$/, ''));
    const field =
      fields.find((known) => relaxed(known) === plain) ??
      (kind.nameValues && fields.find((known) => relaxed(known) === `${plain}s`));
    const path = key === undefined ? [] : ['args', key];
    if (!field) throw new Problem(`${name} has no argument ${given}. It takes ${takes}`, path);
    if (/^#\{.*\}$/s.test(text.trim()) && !field.match(/^(keyResolver|rateLimiter)$/))
      throw new Problem(`the ${field} of ${name} cannot be a Spring expression`, path);
    return { field, text, key };
  };
  return [
    ...unnamed.map(([given, text]) => argument(given, text)),
    ...Object.entries(written).flatMap(([key, text]) => (isUnnamed(key) ? [] : argument(key, text, key))),
  ];
}

function valuesOf(given: readonly Argument[], { args }: Kind<unknown>): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const { field, text, key = '' } of given) {
    const shape = shapeOf(args.shape[field] as z.ZodType);
    if (shape.kind !== 'array') values[field] = coerce(text, shape);
    else {
      // An item of a YAML list may hold commas, as `{id:\d{1,3}}` does.
      const items = /\d\]?$/.test(key) ? [text] : splitList(text);
      const before = (values[field] ?? []) as unknown[];
      values[field] = [...before, ...items.map((item) => coerce(item, shapeOf(shape.items)))];
    }
  }
  return values;
}

function show(name: string, given: readonly Argument[], { masked = [] }: Kind<unknown>): string {
  const texts = given.map(
    ({ field, text, key }) => (key ? `${field}:` : '') + (masked.includes(field) ? MASK : maskUrl(text)),
  );
  return texts.length === 0 ? name : `${name}=${texts.join(', ')}`;
}

/** Throws a `Problem` for a name or an argument that is not supported, since dropping one could open a path. */
export function create<Result extends object>(
  definition: Definition,
  kinds: Kinds<Result>,
  what: 'predicate' | 'filter',
): Named<Result> {
  const { name, args } = longFormOf(definition);
  const kind = Object.hasOwn(kinds, name) ? kinds[name] : undefined;
  if (!kind) {
    const message = `the ${what} ${name} is not supported. These are: ${Object.keys(kinds).sort().join(', ')}`;
    throw new Problem(message, typeof definition === 'string' ? [] : ['name']);
  }
  const given = argumentsOf(name, args, kind);
  const parsed = kind.args.safeParse(valuesOf(given, kind));
  if (parsed.success) return { ...kind.create(parsed.data as never), name, shown: show(name, given, kind) };

  const [issue] = parsed.error.issues as [z.core.$ZodIssue];
  const field = String(issue.path[0]);
  const wrong = given.filter((each) => each.field === field);
  if (wrong.length === 0)
    throw new Problem(`${name} needs the argument ${field}`, typeof definition === 'string' ? [] : ['name']);
  const { key } = wrong[Number(issue.path[1])] ?? wrong[0] ?? {};
  throw new Problem(`the ${field} of ${name} ${demand(issue)}`, key === undefined ? [] : ['args', key]);
}
