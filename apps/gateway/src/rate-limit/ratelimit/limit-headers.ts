import type { HttpHeaders } from '#libs/core';
import type { Count } from '../stores/counter-store.js';
import type { Policy } from './policies.js';

type HeaderMode = 'NONE' | 'STANDARD' | 'VERBOSE';

/** A key can hold a whole path, and clients refuse a reply whose headers are too large. */
const LONGEST_SUFFIX = 200;

export interface Usage {
  readonly requests: Count | undefined;
  readonly time: Count | undefined;
}

function suffixOf(key: string): string {
  const plain = key.slice(0, LONGEST_SUFFIX).replace(/[^A-Za-z\d.-]/g, '_');
  return `-${plain.replaceAll('__', '_')}`;
}

export function addLimitHeaders(
  headers: HttpHeaders,
  mode: HeaderMode,
  key: string,
  policy: Policy,
  usage: Usage,
): void {
  const { requests, time } = usage;
  const window = requests ?? time;
  if (mode === 'NONE' || !window) return;
  const { limit = 0, quotaMs = 0 } = policy;
  const suffix = mode === 'VERBOSE' ? suffixOf(key) : '';
  const set = (name: string, value: number): void => {
    headers[`X-RateLimit-${name}${suffix}`] = String(Math.max(0, Math.floor(value)));
  };
  if (requests) {
    set('Limit', limit);
    set('Remaining', limit - requests.used);
  }
  if (time) {
    set('Quota', quotaMs / 1000);
    set('Remaining-Quota', (quotaMs - time.used) / 1000);
  }
  // A bucket's time is 0 unless it refuses, so it is the one that refuses that has something to say.
  set('Reset', window.resetMs || (time?.resetMs ?? 0));
}
