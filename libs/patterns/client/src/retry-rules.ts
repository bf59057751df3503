import { type AmendRules, retryRules, type Rule } from '#libs/breaker';
import { timeText } from '#libs/core';
import type { RetrySettings } from './ribbon-settings.js';

interface Attempts {
  /** Whose Ribbon settings apply. */
  readonly serviceId: string;
  readonly inForce: RetrySettings;
  /** What a client's options put in place of Ribbon's settings. */
  readonly inCode?: Partial<RetrySettings>;
  /** Keys that outrank both Ribbon's read timeout and the one in code, highest first. */
  readonly readTimeoutKeys?: readonly string[];
  /** Why these calls are seldom or never retried, whatever the numbers say. */
  readonly whyNotRetried?: string;
}

const RETRIES = [
  ['maxAutoRetries', 'MaxAutoRetries', 'Retries, same host', 'Further attempts on each chosen instance of'],
  ['maxAutoRetriesNextServer', 'MaxAutoRetriesNextServer', 'Retries, other hosts', 'Further instances to try of'],
] as const;

/** Adds the rules of a command's attempts to its own, and says which of the two timeouts cuts the other short. */
export function withRetryRules(read: () => Attempts): AmendRules {
  return (rules, properties) => {
    const { timeoutEnabled, timeoutMs, resilience4j } = properties;
    const { serviceId, inForce, inCode = {}, readTimeoutKeys = [], whyNotRetried } = read();
    const ribbonKeys = (field: keyof RetrySettings, name: string): string[] =>
      inCode[field] === undefined ? [`${serviceId}.ribbon.${name}`, `ribbon.${name}`] : [];
    const callMs = timeoutEnabled ? timeoutMs : Infinity;
    const attemptMs = inForce.readTimeout > 0 ? inForce.readTimeout : Infinity;

    const shorterRead = `The read timeout is shorter: an attempt with no answer in ${timeText(attemptMs)} fails even so.`;
    const own = rules.map((rule) =>
      rule.id === 'timeout' && timeoutEnabled && attemptMs < callMs ? { ...rule, caveat: shorterRead } : rule,
    );
    const ofRibbon = ribbonKeys('readTimeout', 'ReadTimeout');
    const readTimeout: Rule = {
      id: 'readTimeout',
      label: 'Read timeout',
      unit: 'ms',
      meaning: `How long one attempt waits for ${serviceId} to answer; 0 for no limit.`,
      value: inForce.readTimeout,
      keys: [...readTimeoutKeys, ...ofRibbon],
      usualKey: ofRibbon[0],
      caveat: callMs < attemptMs ? `The timeout is shorter, and ends the call after ${timeText(callMs)}.` : undefined,
    };
    if (resilience4j?.retry) return [...own, readTimeout, ...retryRules(resilience4j.retry, properties, whyNotRetried)];
    const noTimeLeft =
      timeoutEnabled && callMs <= attemptMs
        ? 'One slow attempt uses the whole timeout, so only quick failures are retried.'
        : undefined;
    const retries = RETRIES.map(([id, name, label, meaning]): Rule => {
      const keys = ribbonKeys(id, name);
      const caveat = inForce[id] > 0 ? (whyNotRetried ?? noTimeLeft) : undefined;
      return { id, label, meaning: `${meaning} ${serviceId}.`, value: inForce[id], keys, caveat };
    });
    return [...own, readTimeout, ...retries];
  };
}
