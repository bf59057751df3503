export { BreakersModule, currentCancellation, HystrixCommand } from '#libs/breaker-nest';
