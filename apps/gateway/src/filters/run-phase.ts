import { markLogged } from '#libs/core';
import { HttpError } from '#libs/nest';
import type { Context, GatewayFilter } from './context.js';

/** Runs filters in order. It makes a promise only from the first filter that returns one. */
export function runPhase(
  filters: readonly GatewayFilter[],
  context: Context,
  from: number = 0,
): Promise<void> | undefined {
  for (let at = from; at < filters.length; at++) {
    const filter = filters[at] as GatewayFilter;
    context.filterName = filter.name;
    try {
      if (filter.shouldFilter && !filter.shouldFilter(context)) continue;
      const result = filter.run(context);
      if (!(result instanceof Promise)) continue;
      return result.then(
        () => runPhase(filters, context, at + 1),
        (error) => Promise.reject(asHttpError(error, filter, context)),
      );
    } catch (error) {
      throw asHttpError(error, filter, context);
    }
  }
  return undefined;
}

export async function runErrorPhase(
  filters: readonly GatewayFilter[],
  context: Context,
  thrown: unknown,
): Promise<void> {
  context.setThrown(thrown as HttpError);
  try {
    await runPhase(filters, context);
  } catch (second) {
    context.log.warn('The error filters did not finish', second);
  }
}

/** A filter's own bug is logged with its stack, and the client learns only which filter it was. */
function asHttpError(error: unknown, { type, name }: GatewayFilter, context: Context): HttpError {
  if (error instanceof HttpError) return error;
  if (context.cancellation.reason instanceof HttpError) return context.cancellation.reason;
  context.logBug(`The ${type} filter ${name} failed`, error);
  return markLogged(new HttpError(500, `${type}:${name}`));
}
