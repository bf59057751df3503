export type { Attempt } from './attempt.js';
export type { FailureKind, PoolCounters } from './counters.js';
export { addressOf, type Connector, type Fault, type Host, type HostSupplier } from './host.js';
export {
  exchange,
  type HttpHeaders,
  type HttpRequest,
  type HttpResponse,
  type ResponseBody,
  TransportError,
} from './http/exchange.js';
export { type HttpConnection, httpConnector } from './http/http-connector.js';
export { DEFAULT_HEALTH, DEFAULT_LIMITS, type PoolOptions } from './pool-options.js';
export { type Operation, Pool } from './pool.js';
export { rackRoundRobin, tokenAware } from './rules/racks.js';
export type { Candidate, Rule } from './rules/rule.js';
export { availabilityFiltering, bestAvailable, randomHost, retrying, roundRobin } from './rules/simple-rules.js';
export { weightedResponseTime } from './rules/weighted-response-time.js';
export { preferringZone, zoneAvoidance } from './rules/zone-avoidance.js';
export { TotalLimit } from './total-limit.js';
export { connectRedis, type RedisPool } from './redis/redis-pool.js';
export { mapLive } from './map-live.js';
export { type RedisServer, redisSettings } from './redis/redis-settings.js';
