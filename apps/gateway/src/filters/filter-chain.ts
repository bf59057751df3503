import { GatewayError } from '../gateway-error.js';
import type { Context, GatewayFilter } from './context.js';
import type { FilterType } from './filter.js';

/** A filter's own bug is logged with its stack, and the client learns only which filter it was. */
function asGatewayError(error: unknown, { type, name }: GatewayFilter, context: Context): GatewayError {
  if (error instanceof GatewayError) return error;
  if (context.cancellation.reason instanceof GatewayError) return context.cancellation.reason;
  context.log.error(`The ${type} filter ${name} failed`, error);
  return new GatewayError(500, `${type}:${name}`, {}, { cause: error });
}

/** Runs filters in order. It makes a promise only from the first filter that returns one. */
function runPhase(filters: readonly GatewayFilter[], context: Context, from: number = 0): Promise<void> | undefined {
  for (let at = from; at < filters.length; at++) {
    const filter = filters[at] as GatewayFilter;
    try {
      if (filter.shouldFilter && !filter.shouldFilter(context)) continue;
      const result = filter.run(context);
      if (!(result instanceof Promise)) continue;
      return result.then(
        () => runPhase(filters, context, at + 1),
        (error) => Promise.reject(asGatewayError(error, filter, context)),
      );
    } catch (error) {
      throw asGatewayError(error, filter, context);
    }
  }
  return undefined;
}

/** Zuul's flow: pre, route, post. A failure in the first two skips to error and then post; one in post runs error. */
export class FilterChain {
  private readonly preAndRoute: readonly GatewayFilter[];
  private readonly post: readonly GatewayFilter[];
  private readonly error: readonly GatewayFilter[];

  constructor(filters: readonly GatewayFilter[]) {
    const of = (type: FilterType): GatewayFilter[] =>
      filters.filter((filter) => filter.type === type).sort((a, b) => a.order - b.order);
    this.preAndRoute = [...of('pre'), ...of('route')];
    this.post = of('post');
    this.error = of('error');
  }

  async run(context: Context): Promise<void> {
    try {
      if (context.error) throw context.error;
      await runPhase(this.preAndRoute, context);
    } catch (error) {
      await this.handle(error as GatewayError, context);
    }
    try {
      const pending = runPhase(this.post, context);
      if (pending) await pending;
    } catch (error) {
      await this.handle(error as GatewayError, context);
    }
  }

  private async handle(error: GatewayError, context: Context): Promise<void> {
    context.error = error;
    try {
      await runPhase(this.error, context);
    } catch (second) {
      context.log.warn('The error filters did not finish', second);
    }
  }
}
