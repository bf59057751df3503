import { type Backoff, backoffMs, counted, timeText } from '#libs/core';
import type { CommandProperties } from '../properties.js';
import type { Rule } from '../rules.js';
import type { BulkheadRules, CircuitBreakerRules, Instance, RetryRules } from './parts.js';

export const instanceKeys = ({ prefixes }: Instance, name: string): Pick<Rule, 'keys' | 'outranksCode'> => ({
  keys: prefixes.map((prefix) => `${prefix}.${name}`),
  outranksCode: true,
});

function backoffText({ multiplier, jitter }: Backoff): string {
  const grows = multiplier === 1 ? '' : ` Each further wait is ${multiplier} times as long.`;
  return grows + (jitter === 0 ? '' : ` It varies by ${Math.round(jitter * 100)}% to either side.`);
}

const capCaveat = ({ firstMs, maxMs }: Backoff): string | undefined =>
  maxMs < firstMs ? `No wait is longer than the maximum of ${timeText(maxMs)}.` : undefined;

/** `held` says why the circuit does not decide for itself, if that is so. */
export function circuitBreakerRules(
  circuit: CircuitBreakerRules,
  { timeoutEnabled, timeoutMs }: CommandProperties,
  held: string | undefined,
): Rule[] {
  const { windowUnit, windowSize, minimumCalls, slowCallMs, openWait, probes } = circuit;
  const neverSlow =
    timeoutEnabled && timeoutMs < slowCallMs
      ? `No call gets slow: the timeout ends it after ${timeText(timeoutMs)}, as a failure.`
      : undefined;
  const rules: (Omit<Rule, 'keys'> & { name: string })[] = [
    {
      id: 'failureRate',
      name: 'failureRateThreshold',
      label: 'Failure rate',
      unit: '%',
      meaning: 'The share of failed calls at which the breaker opens.',
      value: circuit.failurePercent,
    },
    {
      id: 'slowCallRate',
      name: 'slowCallRateThreshold',
      label: 'Slow-call rate',
      unit: '%',
      meaning: 'The share of slow calls at which the breaker opens, even if they succeed.',
      value: circuit.slowPercent,
      caveat: circuit.slowPercent < 100 ? neverSlow : undefined,
    },
    {
      id: 'slowCall',
      name: 'slowCallDurationThreshold',
      label: 'Slow above',
      unit: 'ms',
      meaning: 'A call that takes longer than this is slow.',
      value: slowCallMs,
      caveat: neverSlow,
    },
    {
      id: 'minimumCalls',
      name: 'minimumNumberOfCalls',
      label: 'Minimum calls',
      meaning: 'The fewest calls in the window that can open the breaker.',
      value: minimumCalls,
      caveat:
        windowUnit === 'calls' && windowSize < minimumCalls
          ? `The window holds only ${counted(windowSize, 'call')}, so that many are enough.`
          : undefined,
    },
    {
      id: windowUnit === 'calls' ? 'windowCalls' : 'windowSeconds',
      name: 'slidingWindowSize',
      label: 'Window',
      unit: windowUnit === 'calls' ? 'calls' : 's',
      meaning: `How many of the last ${windowUnit} the breaker judges. A change empties the window.`,
      value: windowSize,
    },
    {
      id: 'openWait',
      name: 'waitDurationInOpenState',
      label: 'Wait while open',
      unit: 'ms',
      meaning: `How long an open breaker waits before it lets probes through.${backoffText(openWait)}`,
      value: openWait.firstMs,
      caveat: capCaveat(openWait),
    },
    {
      id: 'probes',
      name: 'permittedNumberOfCallsInHalfOpenState',
      label: 'Probes',
      meaning: 'How many calls a half open breaker lets through. Their rates close it, or open it again.',
      value: probes,
      caveat:
        minimumCalls < probes ? `The first ${minimumCalls} to end decide, as that is the minimum of calls.` : undefined,
    },
  ];
  return rules.map(({ name, caveat, ...rule }) => ({
    ...rule,
    ...instanceKeys(circuit, name),
    caveat: held ?? caveat,
  }));
}

export const bulkheadRules = (bulkhead: BulkheadRules): Rule[] => [
  {
    id: 'bulkhead',
    label: 'Bulkhead',
    meaning: `How many calls run at once in the bulkhead ${bulkhead.name}, over all the breakers that use it.`,
    value: bulkhead.maxCalls,
    ...instanceKeys(bulkhead, 'maxConcurrentCalls'),
  },
  {
    id: 'bulkheadWait',
    label: 'Wait for a place',
    unit: 'ms',
    meaning: 'How long a call waits for a place in the bulkhead. The timeout runs meanwhile.',
    value: bulkhead.maxWaitMs,
    ...instanceKeys(bulkhead, 'maxWaitDuration'),
  },
];

/** The attempts that begin within the timeout, if each fails at once and each pause is at its shortest. */
function attemptsWithin(timeoutMs: number, { maxAttempts, backoff }: RetryRules): number {
  let attempts = 1;
  for (let atMs = 0; attempts < maxAttempts; attempts++) {
    if ((atMs += backoffMs(backoff, attempts, () => 0)) >= timeoutMs) break;
  }
  return attempts;
}

/** `whyNot` says why these calls are seldom or never retried, whatever the numbers say. */
export function retryRules(
  retry: RetryRules,
  { timeoutEnabled, timeoutMs }: CommandProperties,
  whyNot?: string,
): Rule[] {
  const possible = attemptsWithin(timeoutEnabled ? timeoutMs : Infinity, retry);
  const cutShort = `The pauses count towards the timeout, which leaves time for ${counted(possible, 'attempt')} at most.`;
  const caveat = retry.maxAttempts > 1 ? (whyNot ?? (possible < retry.maxAttempts ? cutShort : undefined)) : undefined;
  return [
    {
      id: 'maxAttempts',
      label: 'Attempts',
      meaning: 'How often a call is tried, the first time included.',
      value: retry.maxAttempts,
      ...instanceKeys(retry, 'maxAttempts'),
      caveat,
    },
    {
      id: 'retryWait',
      label: 'Wait to retry',
      unit: 'ms',
      meaning: `The pause before the second attempt.${backoffText(retry.backoff)}`,
      value: retry.backoff.firstMs,
      ...instanceKeys(retry, 'waitDuration'),
      caveat: caveat ?? capCaveat(retry.backoff),
    },
  ];
}
