import { z } from 'zod';
import { isScalar, shapeOf } from '#libs/config';

type Schema = z.core.$ZodType;

export interface Row {
  /** The key's steps as the schema spells them. `<name>` is a map's key, and `[n]` a list's index. */
  readonly steps: readonly string[];
  readonly takes: string;
  readonly byDefault: string;
  readonly meaning: string;
  /** The key whose rows hold for this one too. */
  readonly sameAs?: readonly string[];
}

/** A schema, and those that its defaults, transforms and other wrappers hold, the outermost first. */
function layersOf(schema: Schema): Schema[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if ('innerType' in def) return [schema, ...layersOf(def.innerType)];
  if (def.type === 'pipe') return [schema, ...layersOf(def.in._zod.def.type === 'transform' ? def.out : def.in)];
  return [schema];
}

function noteOn(schema: Schema, name: string): unknown {
  return layersOf(schema)
    .map((layer) => z.globalRegistry.get(layer)?.[name])
    .find((note) => note !== undefined);
}

/** Bounds that only keep a number within 32 bits, or above zero, tell a reader nothing. */
function rangeOf(schema: Schema): string {
  const { minimum, maximum } = z.toJSONSchema(layersOf(schema).at(-1)!);
  return minimum !== undefined && maximum !== undefined && maximum < 2 ** 31 - 1 ? `, ${minimum} to ${maximum}` : '';
}

function takes(schema: Schema): string {
  const bareUnit = noteOn(schema, 'bareUnit');
  if (bareUnit) return `duration (${bareUnit})`;
  // Text that is tidied and then has to be one of some words is, to a reader, one of those words.
  const later = layersOf(schema).flatMap(({ _zod: { def } }) => ('out' in def ? [shapeOf(def.out as Schema)] : []));
  const shape = later.find(({ kind }) => kind === 'choice') ?? shapeOf(schema);
  switch (shape.kind) {
    case 'choice':
      return shape.choices
        .filter((choice) => choice !== '')
        .map((choice) => `\`${choice}\``)
        .join(', ');
    case 'number':
      return `number${rangeOf(schema)}`;
    case 'array':
      return 'list';
    case 'union':
      return [...new Set(shape.options.filter((option) => isScalar(shapeOf(option))).map(takes))]
        .filter(Boolean)
        .join(' or ');
    default:
      return { string: 'text', boolean: 'boolean', record: 'map', object: 'group', any: 'anything' }[shape.kind];
  }
}

function durationText(ms: number): string {
  const [unit, size] = Object.entries({ h: 3_600_000, m: 60_000, s: 1000 }).find(([, each]) => ms % each === 0) ?? [
    'ms',
    1,
  ];
  return ms === 0 ? '0' : `${ms / size}${unit}`;
}

function defaultOf(schema: Schema): string {
  const declared = layersOf(schema).flatMap(({ _zod: { def } }) => ('defaultValue' in def ? [def.defaultValue] : []));
  const value = declared[0] ?? noteOn(schema, 'default') ?? '';
  if (typeof value === 'number' && noteOn(schema, 'bareUnit')) return durationText(value);
  return Array.isArray(value) ? value.join() : typeof value === 'object' ? '' : String(value);
}

/** One value, or a list of such. */
function isPlain(schema: Schema): boolean {
  const shape = shapeOf(schema);
  return isScalar(shape.kind === 'array' ? shapeOf(shape.items) : shape);
}

/** Turns schemas into the rows of the reference. The items of several lists or maps are spelled out only once. */
export class RowMaker {
  private readonly items = new Map<object, readonly string[]>();

  /** A field with no meaning of its own may have that of the union that it is a form of. */
  rowsOf(schema: Schema, steps: readonly string[], inherited = ''): Row[] {
    const shape = shapeOf(schema);
    const meaning = String(noteOn(schema, 'description') ?? '');
    const own = { steps, takes: takes(schema), byDefault: defaultOf(schema), meaning: meaning || inherited };
    const heading = meaning ? [own] : [];
    switch (shape.kind) {
      case 'object': {
        const sameAs = this.items.get(shape.fields);
        if (sameAs) return [{ ...own, sameAs }];
        if (/^[<[]/.test(steps.at(-1)!)) this.items.set(shape.fields, steps);
        const fields = Object.entries(shape.fields).flatMap(([name, field]) =>
          this.rowsOf(field, [...steps, name], inherited),
        );
        return [...heading, ...fields, ...(shape.others ? this.rowsOf(shape.others, [...steps, '<name>']) : [])];
      }
      case 'record':
        if (isPlain(shape.values)) return [{ ...own, steps: [...steps, '<name>'], takes: takes(shape.values) }];
        return [...heading, ...this.rowsOf(shape.values, [...steps, '<name>'])];
      case 'array':
        return isPlain(schema) ? [own] : [...heading, ...this.rowsOf(shape.items, [...steps, '[n]'])];
      case 'union': {
        const groups = shape.options.filter((option) => !isScalar(shapeOf(option)));
        return groups.length === 0
          ? [own]
          : [...heading, ...groups.flatMap((each) => this.rowsOf(each, steps, meaning))];
      }
      default:
        return [own];
    }
  }
}
