import type { Resource } from '../resource.js';

const semantic = (names: readonly string[]): object[] => names.map((name) => ({ name, type: 'SEMANTIC' }));

/** The resource's ALPS profile: what an item holds, and what can be done with it. */
export function alpsProfile(resource: Resource, profileUrl: string): object {
  const { collectionRel, itemRel, schema, searches } = resource;
  const representation = `${itemRel}-representation`;
  const action = (verb: string, name: string, type: string, parameters: string[] = []): object => ({
    id: `${verb}-${name}`,
    name,
    type,
    descriptor: semantic(parameters),
    rt: `#${representation}`,
  });
  const descriptor = [
    { id: representation, href: profileUrl, descriptor: semantic(['instantOfCreation', ...Object.keys(schema.shape)]) },
    action('get', collectionRel, 'SAFE', ['page', 'size', 'sort']),
    action('create', collectionRel, 'UNSAFE'),
    action('get', itemRel, 'SAFE'),
    action('update', itemRel, 'IDEMPOTENT'),
    action('patch', itemRel, 'UNSAFE'),
    action('delete', itemRel, 'IDEMPOTENT'),
    ...searches.map(({ name, by }) => ({ name, type: 'SAFE', descriptor: semantic(by) })),
  ];
  return { alps: { version: '1.0', descriptor } };
}
