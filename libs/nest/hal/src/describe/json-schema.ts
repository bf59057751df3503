import { z } from 'zod';
import type { Sortable } from '../http/paging.js';
import type { Resource } from '../resource.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The JSON that a schema takes in. */
export function inputSchema(schema: z.ZodType): JsonSchema {
  const described = z.toJSONSchema(schema, {
    io: 'input',
    override: ({ jsonSchema }) => {
      // The format says the same as a pattern of several hundred characters.
      if (jsonSchema.format) delete jsonSchema.pattern;
    },
  });
  delete described.$schema;
  return described;
}

/** An item's JSON, without its links. */
export function itemSchema(resource: Resource): JsonSchema {
  const writable = inputSchema(resource.schema);
  const instantOfCreation = { type: 'string', format: 'date-time', readOnly: true } as const;
  return { title: resource.itemRel, ...writable, properties: { instantOfCreation, ...writable.properties } };
}

export function sortableProperties(resource: Resource): Sortable {
  const sortable = new Map([['id', { isText: false }]]);
  for (const [name, schema] of Object.entries(itemSchema(resource).properties ?? {})) {
    sortable.set(name, { isText: typeof schema === 'object' && schema.type === 'string' && !schema.format });
  }
  return sortable;
}
