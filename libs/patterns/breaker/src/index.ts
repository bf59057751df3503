export { Breakers, type CommandOptions, type StateChange } from './breakers.js';
export type { RunOptions } from './call.js';
export type { CircuitState } from './circuit.js';
export type { Collapser } from './collapser.js';
export type { Command } from './command.js';
export { asWorkOf, currentCancellation, isInside } from './current-command.js';
export { BadRequestError, CommandError } from './errors.js';
export { LastGoodCache } from './last-good-cache.js';
export {
  callerHeaders,
  passOnFallback,
  requestLog,
  type UsedFallback,
  watchingFallbacks,
  withRequestContext,
} from './request-context.js';
export type { RetryRules } from './resilience4j/parts.js';
export { retryRules } from './resilience4j/rules.js';
export { resilience4jSections } from './resilience4j/sections.js';
export type { AmendRules, Rule } from './rules.js';
export type { StreamEvent } from './stream/events.js';
export { EVENT_STREAM_HEADERS } from './stream/metrics-stream.js';
