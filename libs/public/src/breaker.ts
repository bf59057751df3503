export {
  BadRequestError,
  Breakers,
  type CircuitState,
  type Collapser,
  type Command,
  CommandError,
  type CommandOptions,
  LastGoodCache,
  requestLog,
  type StateChange,
  withRequestContext,
} from '#libs/breaker';
export { Cancellation } from '#libs/core';
