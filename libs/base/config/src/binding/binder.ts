import { z } from 'zod';
import { isIndex, joinKey, parseKey, relaxed } from '../keys.js';
import { SettingsError } from '../property-source.js';
import { coerce, splitList } from './coerce.js';
import { describeEntry, invalidSettings } from './explain.js';
import type { Entry, KeyLength, KeyTree } from './key-tree.js';
import { isScalar, mayBeAbsent, type Shape, shapeOf } from './schema-shape.js';

type Schema = z.core.$ZodType;
type Path = readonly PropertyKey[];

const firstSegment: KeyLength = () => 1;

/** A map of scalars takes the whole rest as its key (`logging.level.a.b`), and a map of lists all before the index. */
function keyLengthFor(values: Shape): KeyLength {
  if (isScalar(values)) return (rest) => rest.length;
  if (values.kind !== 'array') return firstSegment;
  return (rest) => {
    const indexAt = rest.findIndex(({ text }, at) => at > 0 && isIndex(text));
    return indexAt < 0 ? rest.length : indexAt;
  };
}

function mapKey(name: string): string {
  const segments = parseKey(name);
  return segments
    .map(({ text, bracketed }, at) => (at === 0 ? text : bracketed && isIndex(text) ? `[${text}]` : `.${text}`))
    .join('');
}

/** Gathers from flat keys the nested value that a schema asks for. Checking it is left to the schema. */
class Gatherer {
  /** The keys behind each place in the value, for error messages. */
  readonly trees = new Map<string, KeyTree>();

  constructor(private readonly textOf: (entry: Entry) => string) {}

  gather(schema: Schema, tree: KeyTree, path: Path): unknown {
    this.trees.set(JSON.stringify(path), tree);
    if (tree.entries.length === 0 && mayBeAbsent(schema)) return undefined;
    const shape = shapeOf(schema);
    this.refuseMisfit(shape, tree);
    switch (shape.kind) {
      case 'object':
        return this.object(shape, tree, path);
      case 'record':
        return this.record(shape.values, tree, path);
      case 'array':
        return this.array(shape.items, tree, path);
      case 'union':
        return this.union(shape.options, tree, path);
      case 'any':
        return this.anything(schema, tree, path);
      default:
        return tree.own && coerce(this.textOf(tree.own), shape);
    }
  }

  /** Without this, a list where one value belongs, or a list item without its dash, would silently be no value. */
  private refuseMisfit(shape: Shape, tree: KeyTree): void {
    const misfit = tree.entries.find(({ rest: [next], isVariable }) => {
      if (!next || isVariable) return false;
      if (isScalar(shape)) return next.bracketed && isIndex(next.text);
      return shape.kind === 'array' && !isIndex(next.text) && !isScalar(shapeOf(shape.items));
    });
    if (!misfit || misfit !== tree.entries[0]) return;
    const name = joinKey(parseKey(misfit.key).slice(0, -misfit.rest.length));
    const demand = shape.kind === 'array' ? 'takes a list, whose items start with a dash' : 'takes one value';
    throw new SettingsError('INVALID_SETTING', `${describeEntry(misfit, this.textOf(misfit))}, but ${name} ${demand}`);
  }

  private object({ fields, others }: Shape & { kind: 'object' }, tree: KeyTree, path: Path): unknown {
    const known = Object.entries(fields)
      .map(([name, field]) => [name, this.gather(field, tree.child(name), [...path, name])] as const)
      .filter(([, value]) => value !== undefined);
    if (!others) return Object.fromEntries(known);
    const names = new Set(Object.keys(fields).map(relaxed));
    const rest = tree.where((entry) => !names.has(relaxed(entry.rest[0]?.text ?? '')));
    return { ...this.record(others, rest, path), ...Object.fromEntries(known) };
  }

  private record(values: Schema, tree: KeyTree, path: Path): Record<string, unknown> {
    const entries = tree.groups(keyLengthFor(shapeOf(values))).map(([name, child]) => {
      const key = mapKey(name);
      return [key, this.gather(values, child, [...path, key])] as const;
    });
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  /** A list is never merged: it comes whole from the highest source that has it. */
  private array(items: Schema, tree: KeyTree, path: Path): unknown[] {
    const list = tree.where(({ rest: [next] }) => next === undefined || isIndex(next.text));
    const winner = list.where(({ rank }) => rank === list.entries[0]?.rank);
    if (winner.own) return splitList(this.textOf(winner.own)).map((text) => this.item(items, text));
    const indexes = [...new Set(winner.entries.map(({ rest }) => rest[0]?.text ?? ''))];
    indexes.sort((a, b) => Number(a) - Number(b));
    return indexes.map((index, at) => this.gather(items, winner.child(index), [...path, at]));
  }

  private item(schema: Schema, text: string): unknown {
    const shape = shapeOf(schema);
    if (shape.kind !== 'union') return coerce(text, shape);
    const readings = shape.options.map((option) => this.item(option, text));
    return readings.find((value) => z.safeParse(schema, value).success) ?? text;
  }

  /** The highest source decides between a short form, such as `routes.x=/x/**`, and a long one. */
  private union(options: readonly Schema[], tree: KeyTree, path: Path): unknown {
    const [top] = tree.entries;
    if (!top) return undefined;
    const isShort = tree.own?.rank === top.rank && !tree.entries.some((e) => e.rank === top.rank && e.rest.length > 0);
    const isListed = isIndex(top.rest[0]?.text ?? '');
    const fitting = options.filter((option) => {
      const shape = shapeOf(option);
      return isScalar(shape) === isShort && (shape.kind !== 'array' || isListed);
    });
    const candidates = fitting.length > 0 ? fitting : options;
    const readings = candidates.map((option) => ({ option, value: this.gather(option, tree, path) }));
    // An empty value that one option takes as unset is unset.
    if (isShort && readings.some(({ value }) => value === undefined)) return undefined;
    return (readings.find(({ option, value }) => z.safeParse(option, value).success) ?? readings[0])?.value;
  }

  private anything(schema: Schema, tree: KeyTree, path: Path): unknown {
    const [top] = tree.entries;
    const next = top?.rest[0];
    if (next)
      return next.bracketed && next.text === '0' ? this.array(schema, tree, path) : this.record(schema, tree, path);
    return top && (typeof top.property.value === 'string' || top.property.text ? this.textOf(top) : top.property.value);
  }
}

export function bind<T>(schema: z.ZodType<T>, prefix: string, tree: KeyTree, textOf: (entry: Entry) => string): T {
  const gatherer = new Gatherer(textOf);
  const result = schema.safeParse(gatherer.gather(schema, tree, []));
  if (result.success) return result.data;
  throw invalidSettings(result.error.issues, prefix, (path) => gatherer.trees.get(JSON.stringify(path)), textOf);
}
