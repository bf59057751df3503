import { z } from 'zod';
import type { Endpoint } from './declaration.js';

const JAVA_NAMES: Readonly<Record<string, string>> = {
  string: 'String',
  enum: 'String',
  boolean: 'Boolean',
  bigint: 'Long',
  date: 'Instant',
  array: 'List',
};

function javaNameOf(schema: z.core.$ZodType): string {
  const { def } = schema._zod;
  if ('innerType' in def) return javaNameOf(def.innerType as z.core.$ZodType);
  if (schema instanceof z.ZodNumber) return schema.format?.includes('int') ? 'Integer' : 'Double';
  return JAVA_NAMES[def.type] ?? 'Object';
}

/** Feign's name for a method, such as `Fares#find(String,Integer)`, so that Hystrix keys written for it still apply. */
export function commandKeyOf(client: string, method: string, endpoint: Endpoint): string {
  const { params, query, headers, body, commandKey } = endpoint;
  const schemas = [params, query, headers].flatMap((part) => Object.values<z.core.$ZodType>(part?.shape ?? {}));
  return commandKey ?? `${client}#${method}(${[...schemas, ...(body ? [body] : [])].map(javaNameOf).join(',')})`;
}
