import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../http/paging.js';
import { batchSearchSchema } from '../http/search-routes.js';
import { hasSearches, type Resource } from '../resource.js';
import type { Fields } from '../store/repository.js';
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
const jsonBody = (schema: object): object => ({ required: true, content: { 'application/json': { schema } } });

const MISSING = { 404: { description: 'There is no such item' } };
const OUTAGE = { 503: problem('The database is not available') };
const INVALID = { 400: problem('The body is malformed, or the named fields are invalid') };
const WRITE_FAILURES = { ...INVALID, 409: problem('It conflicts with what is stored'), ...OUTAGE };
const SAVED = { 200: hal('Saved', 'Item'), 204: { description: 'Saved; the request had no Accept header' } };

function schemasOf<F extends Fields>(resource: Resource<F>): Record<string, object> {
  const item = itemSchema(resource);
  const list = { _embedded: object({ [resource.collectionRel]: array(ref('Item')) }), _links: ref('Links') };
  const operation = { op: { enum: ['add', 'remove', 'replace', 'move', 'copy', 'test'] }, path: TEXT, from: TEXT };
  return {
    Fields: inputSchema(resource.schema),
    Changes: object(inputSchema(resource.schema).properties ?? {}),
    JsonPatch: array(object({ ...operation, value: {} })),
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
  const patchTypes = {
    'application/merge-patch+json': { schema: ref('Changes') },
    'application/json': { schema: ref('Changes') },
    'application/json-patch+json': { schema: ref('JsonPatch') },
  };
  return {
    [`/${path}`]: {
      get: {
        operationId: 'list',
        summary: 'One page of the collection',
        parameters: [
          inQuery('page', { ...INTEGER, minimum: 0, default: 0 }, 'Counted from 0'),
          inQuery('size', { ...INTEGER, minimum: 1, default: DEFAULT_PAGE_SIZE }, `Cut to ${MAX_PAGE_SIZE}`),
          inQuery('sort', array(TEXT), 'field[,field...][,asc|desc][,ignorecase]'),
        ],
        responses: { 200: hal('The page', 'Page'), ...OUTAGE },
      },
      post: {
        operationId: 'create',
        summary: 'Add an item',
        requestBody: jsonBody(ref('Fields')),
        responses: { 201: hal('Created; Location has its address', 'Item'), ...WRITE_FAILURES },
      },
    },
    [`/${path}/{id}`]: {
      parameters: [{ name: 'id', in: 'path', required: true, schema: TEXT }],
      get: {
        operationId: 'get',
        summary: 'One item',
        responses: { 200: hal('The item', 'Item'), ...MISSING, ...OUTAGE },
      },
      put: {
        operationId: 'replace',
        summary: 'Replace an item, or create it with this id',
        requestBody: jsonBody(ref('Fields')),
        responses: { ...SAVED, 201: hal('Created', 'Item'), ...WRITE_FAILURES },
      },
      patch: {
        operationId: 'patch',
        summary: 'Change some fields',
        requestBody: { required: true, content: patchTypes },
        responses: { ...SAVED, ...MISSING, ...WRITE_FAILURES },
      },
      delete: {
        operationId: 'delete',
        summary: 'Remove an item',
        responses: { 204: { description: 'Removed' }, ...MISSING, ...OUTAGE },
      },
    },
  };
}

function searchPaths<F extends Fields>({ path, searches = [], batchSearch }: Resource<F>): Record<string, object> {
  const paths: Record<string, object> = {};
  const matches = { 200: hal('The matches, unpaged', 'List'), ...OUTAGE };
  for (const { name, by, finds } of searches) {
    const get = {
      operationId: name,
      summary: `Search by ${by.join(', ')}`,
      parameters: by.map((field) => ({ ...inQuery(field, TEXT, 'Must match exactly'), required: true })),
      responses: finds === 'one' ? { 200: hal('The match', 'Item'), ...MISSING, ...OUTAGE } : matches,
    };
    paths[`/${path}/search/${name}`] = { get };
  }
  if (batchSearch) {
    const post = {
      operationId: batchSearch.name,
      summary: `Look up as many as ${batchSearch.maxLength} ${batchSearch.list} at once`,
      requestBody: jsonBody(inputSchema(batchSearchSchema(batchSearch))),
      responses: { ...matches, ...INVALID },
    };
    paths[`/${path}/search/${batchSearch.name}`] = { post };
  }
  return paths;
}

/** Fills an OpenAPI document with the resource's paths and schemas. */
export function describeApi<F extends Fields, Document extends object>(
  resource: Resource<F>,
  document: Document,
): Document {
  const { path } = resource;
  const index = (operationId: string, summary: string): object => ({
    get: { operationId, summary, responses: { 200: hal('Links', 'Index') } },
  });
  const profile = {
    description: 'The profile',
    content: { 'application/alps+json': {}, 'application/schema+json': {} },
  };
  const paths = {
    '/': index('root', 'Links to the collection and the profiles'),
    ...itemPaths(path),
    ...(hasSearches(resource) && { [`/${path}/search`]: index('searches', 'Links to the searches') }),
    ...searchPaths(resource),
    '/profile': index('profiles', 'Links to the profiles'),
    [`/profile/${path}`]: {
      get: { operationId: 'profile', summary: 'The ALPS profile or JSON Schema', responses: { 200: profile } },
    },
  };
  // The server is given relative to /v3/api-docs, so that it holds behind any prefix.
  return {
    ...document,
    openapi: '3.1.0',
    servers: [{ url: '..' }],
    paths,
    components: { schemas: schemasOf(resource) },
  };
}
