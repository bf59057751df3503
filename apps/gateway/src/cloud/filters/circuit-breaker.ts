import { z } from 'zod';
import { pathTemplate, status, type Template } from '../argument-types.js';
import { type Kind, kind } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

export interface BreakerRule {
  /** The Resilience4j instance. The route's id, unless set. */
  readonly name?: string;
  /** The path at this gateway that answers when the call cannot. */
  readonly fallbackUri?: Template;
  /** Statuses that count as failures, and are not relayed. */
  readonly statusCodes: readonly number[];
}

/** Files in use, PetClinic's among them, write `CircuitBreaker=name=a,fallbackUri=/b`. Spring takes no notice of the names. */
function nameValue(value: string, at: number): [name: string, value: string] {
  const [, name, rest = value] = /^([\w-]+)=(.*)$/s.exec(value) ?? [];
  return [name ?? ['name', 'fallbackUri'][at] ?? 'statusCodes', rest];
}

export const circuitBreaker = (): Kind<RouteFilter> =>
  kind(
    z.object({
      name: z.string().optional(),
      fallbackUri: z
        .string()
        .regex(/^(?:forward:)?\/(?!\/)[^?#]*$/, 'must be forward:/path')
        .transform((uri) => pathTemplate(uri.replace(/^forward:/, '')))
        .optional(),
      statusCodes: z.array(status()).default([]),
    }),
    (breaker): RouteFilter => ({ breaker, uses: breaker.fallbackUri?.variables }),
    { nameValues: (values) => values.map(nameValue) },
  );
