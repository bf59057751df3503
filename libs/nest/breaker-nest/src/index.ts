export { currentCancellation } from '#libs/breaker';
export { BreakersModule } from './breakers.module.js';
export { HystrixCommand } from './hystrix-command.decorator.js';
