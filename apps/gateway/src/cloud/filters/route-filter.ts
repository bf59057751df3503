import type { Reply } from '#libs/proxy';
import type { Context } from '../../filters/context.js';
import type { Variables } from '../segment-pattern.js';
import type { BreakerRule } from './circuit-breaker.js';
import type { RetryRule } from './retry.js';

/** One of a route's own filters. They see a request in their order, and its reply in reverse. */
export interface RouteFilter {
  /** The variables that it needs from the route's predicates. */
  readonly uses?: readonly string[];
  /** Takes and gives a path that is percent-encoded. */
  path?(path: string, variables: Variables): string;
  /** If it answers, the filters after it see nothing. */
  request?(context: Context): void | Promise<void>;
  /** Called for the service's reply, and not for an error or a refusal that the gateway itself gives. */
  response?(reply: Reply, context: Context): void;
  /** For a filter that keeps something for each route: gives the one to run on this route. */
  onRoute?(id: string): RouteFilter;
  readonly retry?: RetryRule;
  readonly breaker?: BreakerRule;
}
