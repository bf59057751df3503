import { z } from 'zod';
import { sumOf } from '#libs/core';
import type { Strain } from '#libs/load';
import { type HostEvents, numberIn } from '../screen/breaker-cards.js';

const REJECTIONS = ['ThreadPoolRejected', 'SemaphoreRejected'];
const ERRORS = ['Failure', 'Timeout', 'ShortCircuited', ...REJECTIONS];

const prefix = z.string().optional();
const prefixes = z.object({ circuitbreaker: prefix, timelimiter: prefix, bulkhead: prefix });
const prefixesIn = (field: unknown): z.infer<typeof prefixes> | undefined => prefixes.safeParse(field).data;

/** Needs only Hystrix's own fields, so a Spring service's stream will do. */
export function breakerStrains({ service, events }: HostEvents): Strain['breakers'] {
  return events
    .filter(({ type }) => type === 'HystrixCommand')
    .map((event) => {
      const count = (...kinds: string[]): number => sumOf(kinds, (kind) => numberIn(event, `rollingCount${kind}`));
      const rule = (name: string): number => numberIn(event, `propertyValue_executionIsolation${name}`);
      const poolName = event['threadPool'] ?? event['group'];
      const pool = events.find(({ type, name }) => type === 'HystrixThreadPool' && name === poolName);
      const bulkhead =
        pool && event['propertyValue_executionIsolationStrategy'] !== 'SEMAPHORE'
          ? ({ kind: 'thread-pool', name: pool.name, size: numberIn(pool, 'currentMaximumPoolSize') } as const)
          : ({ kind: 'semaphore', name: event.name, size: rule('SemaphoreMaxConcurrentRequests') } as const);
      return {
        service,
        name: event.name,
        calls: count('Success', ...ERRORS),
        errors: count(...ERRORS),
        rejected: count(...REJECTIONS),
        timeouts: count('Timeout'),
        timeoutMs: rule('ThreadTimeoutInMilliseconds'),
        bulkhead,
        resilience4j: prefixesIn(event['resilience4j']),
      };
    });
}
