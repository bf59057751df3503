export { BreakersModule } from './breakers.module.js';
export { HystrixCommand } from './hystrix-command.decorator.js';
export { currentCancellation } from './current-cancellation.js';
