import { messageOf, sleep, timeText } from '#libs/core';
import type { RunOptions } from '../run/run.js';
import type { Strain } from './strain.js';

const LONGEST_REST_MS = 65_000;
/** Longer than Hystrix's window. Calls that are still counted then may be someone else's, and never end. */
const LONGEST_FOR_BREAKERS_MS = 15_000;
const LOOK_EVERY_MS = 500;

/**
 * Sends nothing until the rate limits have forgotten what came before, and the breakers their `calls` or only their
 * `errors`. Resolves to a warning for each thing that is not forgotten in time.
 */
export async function rest(
  forget: 'calls' | 'errors',
  { clock, call, interrupt }: Pick<RunOptions, 'clock' | 'call' | 'interrupt'>,
): Promise<string[]> {
  const startMs = clock.nowMs();
  try {
    while (!interrupt.reason) {
      const { breakers, limiterWindowMs } = await call<Strain>('GET', 'load/strain');
      const restedMs = clock.nowMs() - startMs;
      const busy = [...new Set(breakers.filter((breaker) => breaker[forget] > 0).map(({ name }) => name))];
      const waitsForBreakers = busy.length > 0 && restedMs < LONGEST_FOR_BREAKERS_MS;
      const waitsForLimiter = limiterWindowMs > 0 && restedMs + limiterWindowMs < LONGEST_REST_MS;
      if (!waitsForBreakers && !waitsForLimiter) {
        // Time does not empty a window of Resilience4j's that holds a number of calls.
        const remembering = new Set(
          breakers.flatMap(({ service, resilience4j }) => (resilience4j?.circuitbreaker ? service : [])),
        );
        for (const service of remembering) await call('POST', `clients/${encodeURIComponent(service)}/reset`);
        return [
          busy.length > 0 && `Earlier ${forget} still counted in ${busy.join(', ')}. Is other load running?`,
          limiterWindowMs > 0 && `Earlier requests still counted in a rate limit, for ${timeText(limiterWindowMs)}.`,
        ].filter((warning) => warning !== false);
      }
      await sleep(clock, LOOK_EVERY_MS);
    }
    return [];
  } catch (error) {
    return [`Earlier load may still have counted in breakers and rate limits: ${messageOf(error)}`];
  }
}
