import type { z } from 'zod';

type Schema = z.core.$ZodType;

/** What a schema asks for, seen through its defaults, transforms and other wrappers. */
export type Shape =
  | { kind: 'object'; fields: Readonly<Record<string, Schema>>; others: Schema | undefined }
  | { kind: 'record'; values: Schema }
  | { kind: 'array'; items: Schema }
  | { kind: 'union'; options: readonly Schema[] }
  | { kind: 'choice'; choices: readonly unknown[] }
  | { kind: 'string' | 'number' | 'boolean' | 'any' };

const definitionOf = (schema: Schema): z.core.$ZodTypes['_zod']['def'] => (schema as z.core.$ZodTypes)._zod.def;

export function shapeOf(schema: Schema): Shape {
  const def = definitionOf(schema);
  if ('innerType' in def) return shapeOf(def.innerType);
  switch (def.type) {
    case 'pipe':
      return shapeOf(definitionOf(def.in).type === 'transform' ? def.out : def.in);
    case 'lazy':
      return shapeOf(def.getter());
    case 'object': {
      const others = def.catchall && definitionOf(def.catchall).type !== 'never' ? def.catchall : undefined;
      return { kind: 'object', fields: def.shape, others };
    }
    case 'record':
      return { kind: 'record', values: def.valueType };
    case 'array':
      return { kind: 'array', items: def.element };
    case 'union':
      return { kind: 'union', options: def.options };
    case 'enum':
      return { kind: 'choice', choices: Object.values(def.entries) };
    case 'literal':
      return { kind: 'choice', choices: def.values };
    case 'number':
    case 'boolean':
      return { kind: def.type };
    case 'any':
    case 'unknown':
    case 'custom':
      return { kind: 'any' };
    default:
      return { kind: 'string' };
  }
}

export function isScalar(shape: Shape): boolean {
  if (shape.kind === 'union') return shape.options.every((option) => isScalar(shapeOf(option)));
  return !['object', 'record', 'array', 'any'].includes(shape.kind);
}

/** Whether the schema itself says what an absent value means. */
export const mayBeAbsent = (schema: Schema): boolean => schema._zod.optin !== undefined;
