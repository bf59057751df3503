import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../http/paging.js';
import type { Resource } from '../resource.js';
import { inputSchema, itemSchema } from './json-schema.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };

const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
const object = (properties: object): object => ({ type: 'object', properties });
const array = (items: object): object => ({ type: 'array', items });
const inQuery = (name: string, schema: object, description: string): object => ({
  name,
  in: 'query',
  schema,
  description,
});
const hal = (description: string, name: string): object => ({
  description,
  content: { 'application/hal+json': { schema: ref(name) } },
});
const problem = (description: string): object => ({
  description,
  content: { 'application/json': { schema: ref('Problem') } },
});
const body = (content: object): object => ({ requestBody: { required: true, content } });
const index = (id: string, summary: string): object => ({
  get: operation(id, summary, { 200: hal('Links', 'Index') }),
});

function operation(operationId: string, summary: string, responses: object, input?: object): object {
  return { operationId, summary, ...input, responses };
}

const MISSING = { 404: { description: 'There is no such item' } };
const OUTAGE = { 503: problem('The database is not available') };
const INVALID = { 400: problem('The body is malformed, or the named fields are invalid') };
const WRITE_FAILURES = { ...INVALID, 409: problem('It conflicts with what is stored'), ...OUTAGE };
const SAVED = { 200: hal('Saved', 'Item'), 204: { description: 'Saved; the request had no Accept header' } };

function schemasOf(resource: Resource): Record<string, object> {
  const item = itemSchema(resource);
  const list = { _embedded: object({ [resource.collectionRel]: array(ref('Item')) }), _links: ref('Links') };
  const step = { op: { enum: ['add', 'remove', 'replace', 'move', 'copy', 'test'] }, path: TEXT, from: TEXT };
  return {
    Fields: inputSchema(resource.schema),
    Changes: object(inputSchema(resource.schema).properties ?? {}),
    JsonPatch: array(object({ ...step, value: {} })),
    Item: { ...item, properties: { ...item.properties, _links: ref('Links') } },
    List: object(list),
    Page: object({
      ...list,
      page: object({ size: INTEGER, totalElements: INTEGER, totalPages: INTEGER, number: INTEGER }),
    }),
    Index: object({ _links: ref('Links') }),
    Links: { type: 'object', additionalProperties: object({ href: TEXT, templated: { type: 'boolean' } }) },
    Problem: object({
      message: TEXT,
      errors: array(object({ entity: TEXT, property: TEXT, invalidValue: {}, message: TEXT })),
    }),
  };
}

function itemPaths(path: string): Record<string, object> {
  const parameters = [
    inQuery('page', { ...INTEGER, minimum: 0, default: 0 }, 'Counted from 0'),
    inQuery('size', { ...INTEGER, minimum: 1, default: DEFAULT_PAGE_SIZE }, `Cut to ${MAX_PAGE_SIZE}`),
    inQuery('sort', array(TEXT), 'field[,field...][,asc|desc][,ignorecase]'),
  ];
  const fields = body({ 'application/json': { schema: ref('Fields') } });
  const changes = body({
    'application/merge-patch+json': { schema: ref('Changes') },
    'application/json': { schema: ref('Changes') },
    'application/json-patch+json': { schema: ref('JsonPatch') },
  });
  const created = { 201: hal('Created; Location has its address', 'Item'), ...WRITE_FAILURES };
  const replaced = { ...SAVED, 201: hal('Created', 'Item'), ...WRITE_FAILURES };
  return {
    [`/${path}`]: {
      get: operation('list', 'One page of the collection', { 200: hal('The page', 'Page'), ...OUTAGE }, { parameters }),
      post: operation('create', 'Add an item', created, fields),
    },
    [`/${path}/{id}`]: {
      parameters: [{ name: 'id', in: 'path', required: true, schema: TEXT }],
      get: operation('get', 'One item', { 200: hal('The item', 'Item'), ...MISSING, ...OUTAGE }),
      put: operation('replace', 'Replace an item, or create it with this id', replaced, fields),
      patch: operation('patch', 'Change some fields', { ...SAVED, ...MISSING, ...WRITE_FAILURES }, changes),
      delete: operation('delete', 'Remove an item', { 204: { description: 'Removed' }, ...MISSING, ...OUTAGE }),
    },
  };
}

function searchPaths({ path, searches, batchSearch }: Resource): Record<string, object> {
  const paths: Record<string, object> = {};
  if (searches.length > 0) paths[`/${path}/search`] = index('searches', 'Links to the searches');
  const matches = { 200: hal('The matches, unpaged', 'List'), ...OUTAGE };
  for (const { name, by, finds } of searches) {
    const parameters = by.map((field) => ({ ...inQuery(field, TEXT, 'Must match exactly'), required: true }));
    const found = finds === 'one' ? { 200: hal('The match', 'Item'), ...MISSING, ...OUTAGE } : matches;
    paths[`/${path}/search/${name}`] = { get: operation(name, `Search by ${by.join(', ')}`, found, { parameters }) };
  }
  if (batchSearch) {
    const { name, summary, schema } = batchSearch;
    const examples = body({ 'application/json': { schema: inputSchema(schema) } });
    paths[`/${path}/search/${name}`] = { post: operation(name, summary, { ...matches, ...INVALID }, examples) };
  }
  return paths;
}

/** Fills an OpenAPI document with the resource's paths and schemas. Swagger's decorators would load it at every start. */
export function describeApi<Document extends object>(resource: Resource, document: Document): Document {
  const { path } = resource;
  const content = { 'application/alps+json': {}, 'application/schema+json': {} };
  const profile = { 200: { description: 'The profile', content } };
  const paths = {
    '/': index('root', 'Links to the collection and the profiles'),
    ...itemPaths(path),
    ...searchPaths(resource),
    '/profile': index('profiles', 'Links to the profiles'),
    [`/profile/${path}`]: { get: operation('profile', 'The ALPS profile or JSON Schema', profile) },
  };
  // The server is given relative to /v3/api-docs, so that it holds behind any prefix.
  const servers = [{ url: '..' }];
  return { ...document, openapi: '3.1.0', servers, paths, components: { schemas: schemasOf(resource) } };
}
