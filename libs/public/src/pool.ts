export { fixed } from '#libs/core';
export {
  bestAvailable,
  type Connector,
  connectRedis,
  DEFAULT_HEALTH,
  DEFAULT_LIMITS,
  type Host,
  Pool,
  type RedisPool,
  roundRobin,
  type Rule,
} from '#libs/pool';
