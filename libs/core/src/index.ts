export { AntPattern } from './ant-pattern.js';
export { Cancellation } from './cancellation.js';
export { type Clock, sleep, systemClock } from './clock.js';
export { CodedError, messageOf } from './errors.js';
export type { Health, HealthCheck } from './health.js';
export { fixed, type Live } from './live.js';
export { type Logger, silentLogger } from './logger.js';
export { ManualClock } from './manual-clock.js';
