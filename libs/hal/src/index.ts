export { describeApi } from './describe/open-api.js';
export { instantField, textField } from './field-types.js';
export { HalModule } from './hal.module.js';
export { importEndpoint } from './http/import-endpoint.js';
export { parsePaging } from './http/paging.js';
export type { Resource } from './resource.js';
export { attachStore } from './store/attach-store.js';
export {
  DuplicateError,
  type Item,
  MOST_FOUND,
  type NewItem,
  type Page,
  type PageRequest,
  type Repository,
  StoreFullError,
  StoreUnavailableError,
} from './store/repository.js';
export { type Store, waitForStore } from './store/store.js';
