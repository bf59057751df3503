import { alpsProfile } from '../describe/alps.js';
import { itemSchema } from '../describe/json-schema.js';
import { hasSearches, type Resource } from '../resource.js';
import type { Fields, Repository } from '../store/repository.js';
import { NOWHERE } from './answer.js';
import { Documents, linkHeader, type Links } from './documents.js';
import type { HalReply, HalRequest, Methods } from './exchange.js';
import { ItemRoutes } from './item-routes.js';
import { batchSearchRoute, searchRoute } from './search-routes.js';

/** Every path of a resource, in the notation of the router. */
export function routesOf<F extends Fields>(resource: Resource<F>, repository: Repository<F>): Map<string, Methods> {
  const index = (linksOf: (documents: Documents<F>) => Links): Methods => ({
    HEAD: ({ base }) => ({ status: 204, headers: { link: linkHeader(linksOf(new Documents(resource, base))) } }),
    GET: ({ base }) => ({ status: 200, body: { _links: linksOf(new Documents(resource, base)) } }),
  });
  const profile = ({ base, headers }: HalRequest): HalReply => {
    const [type, body] = headers.accept?.includes('application/schema+json')
      ? ['application/schema+json', itemSchema(resource)]
      : ['application/alps+json', alpsProfile(resource, new Documents(resource, base).profileUrl)];
    return { status: 200, headers: { 'content-type': type, vary: 'Accept' }, body };
  };

  const { path, searches = [], batchSearch } = resource;
  const items = new ItemRoutes(resource, repository);
  const routes = new Map<string, Methods>([
    ['/', index((documents) => documents.rootLinks())],
    ['/profile', index((documents) => documents.profileLinks())],
    [`/profile/${path}`, { GET: profile }],
    [`/${path}`, items.collection],
    [`/${path}/:id`, items.item],
    [`/${path}/search`, hasSearches(resource) ? index((documents) => documents.searchLinks()) : NOWHERE],
    [`/${path}/search/:unknown`, NOWHERE],
  ]);
  for (const search of searches)
    routes.set(`/${path}/search/${search.name}`, searchRoute(resource, repository, search));
  if (batchSearch)
    routes.set(`/${path}/search/${batchSearch.name}`, batchSearchRoute(resource, repository, batchSearch));
  return routes;
}
