import { alpsProfile } from '../describe/alps.js';
import { itemSchema } from '../describe/json-schema.js';
import { hasSearches, type Resource } from '../resource.js';
import {
  DuplicateError,
  type Fields,
  type Repository,
  StoreFullError,
  StoreUnavailableError,
} from '../store/repository.js';
import { Documents, linkHeader, type Links } from './documents.js';
import { type HalReply, type HalRequest, type Methods, NOT_FOUND, Refusal } from './exchange.js';
import { ItemRoutes } from './item-routes.js';
import { PATCH_TYPES } from './patch.js';
import { batchSearchRoute, searchRoute } from './search-routes.js';

/** A path that leads nowhere, for any method. */
const NOWHERE: Methods = {};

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

export function errorReply({ status, message, errors }: Refusal, headers: HalReply['headers'] = {}): HalReply {
  return {
    status,
    headers: { ...headers, 'content-type': 'application/json' },
    body: { cause: null, message, errors },
  };
}

/** Runs the handler for `method`, and turns the failures that are to be expected into their statuses. */
export async function answer(methods: Methods, method: string, request: HalRequest): Promise<HalReply> {
  if (methods === NOWHERE) return NOT_FOUND;
  const handler = methods[method as keyof Methods] ?? (method === 'HEAD' ? methods.GET : undefined);
  if (!handler) {
    const allow = [...new Set([...(methods.GET ? ['HEAD'] : []), ...Object.keys(methods), 'OPTIONS'])].join(',');
    if (method !== 'OPTIONS') return errorReply(new Refusal(405, `${method} is not one of ${allow}.`), { allow });
    return { status: 200, headers: { allow, ...(methods.PATCH && { 'accept-patch': PATCH_TYPES.join(',') }) } };
  }
  try {
    return await handler(request);
  } catch (error) {
    if (error instanceof Refusal) return errorReply(error);
    if (error instanceof DuplicateError) return errorReply(new Refusal(409, error.message));
    if (error instanceof StoreFullError) return errorReply(new Refusal(507, error.message));
    if (error instanceof StoreUnavailableError)
      return errorReply(new Refusal(503, error.message), { 'retry-after': '1' });
    throw error;
  }
}
