// What users get as `tarmac/nest/typeorm`.
export { PostgresModule } from './postgres.module.js';

// For the cost service.
export { PoolMeters } from './pool-meters.js';
export { PoolResizer } from './pool-resizer.js';
export { PostgresConnector, shownUrl } from './postgres-connector.js';
export { brokenKey, classify } from './postgres-errors.js';
