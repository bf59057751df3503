import type { SettingsView } from '#libs/config';
import { namesIn } from './instances.js';
import type { Kind } from './sections.js';

/** What each kind replaces. `*` is any one name. */
const REPLACES: Readonly<Record<Kind, readonly string[]>> = {
  circuitbreaker: ['requestVolumeThreshold', 'errorThresholdPercentage', 'sleepWindowInMilliseconds'].map(
    (name) => `hystrix.command.*.circuitBreaker.${name}`,
  ),
  timelimiter: ['timeout.enabled', 'isolation.thread.timeoutInMilliseconds', 'isolation.thread.interruptOnTimeout'].map(
    (name) => `hystrix.command.*.execution.${name}`,
  ),
  bulkhead: [
    'hystrix.threadpool',
    'hystrix.command.*.execution.isolation.strategy',
    'hystrix.command.*.execution.isolation.semaphore',
    'zuul.semaphore',
    'zuul.eureka.*.semaphore',
  ],
  retry: ['ribbon.MaxAutoRetries', 'ribbon.MaxAutoRetriesNextServer'].flatMap((key) => [key, `*.${key}`]),
};

function isSet(view: SettingsView, pattern: string): boolean {
  const [above = '', below] = pattern.split('*');
  return below === undefined
    ? view.has(above)
    : view.namesAt(above).some((name) => view.has(`${above}[${name}]${below}`));
}

/** A line for each kind that is configured: which breakers follow it, and which of the other settings it wins over. */
export function precedenceLines(view: SettingsView): string[] {
  if (!view.has('resilience4j')) return [];
  return (Object.entries(REPLACES) as [Kind, readonly string[]][]).flatMap(([kind, replaced]) => {
    const names = namesIn(view, kind, ['instances', 'backends', 'configs']);
    if (names.length === 0) return [];
    const whom = view.has(`resilience4j.${kind}.configs.default`)
      ? 'every breaker'
      : `each breaker whose key or service is ${names.join(' or ')}`;
    const losers = replaced.filter((pattern) => isSet(view, pattern));
    const wins = losers.length > 0 ? `. There it wins over ${losers.join(', ')}` : '';
    return `resilience4j.${kind} applies to ${kind === 'retry' ? 'the calls that may be repeated, in ' : ''}${whom}${wins}`;
  });
}
