import { isIdempotent, maxOf, timeText } from '#libs/core';
import { serviceNameOf } from '#libs/sandbox';
import { attemptsOf, leastPatientAbove, type Link, waitMs } from '../link.js';
import type { BreakerUse } from '../observe/breakers.js';
import { type Call, callsOn } from '../observe/calls.js';
import type { Sample } from '../observe/samples.js';
import type { Setting } from '../result.js';
import {
  breakerSetting,
  type Found,
  instanceSetting,
  isRelay,
  ribbonSetting,
  type Rule,
  settingOf,
} from './finding.js';

/** A limit that no visitor would wait for is as good as none. */
const ENDLESS_MS = 60_000;
/** Spans are timed apart from the timers that end them. */
const NEARLY = 0.9;

interface Wait {
  /** From the start of the first call to the end of the last that was made for the same request. */
  readonly seenMs: number;
  readonly limitMs: number;
}

const endOf = ({ row }: Call): number => row.startMs + row.durationMs;

/** A driver's limit is the time after which its queries failed. A busy machine adds to that, so the least counts. */
function seenWait(first: Call, calls: readonly Call[]): Wait {
  const seenMs = first.row.durationMs;
  if (first.row.error === undefined) return { seenMs, limitMs: Infinity };
  const timedOut = calls.filter(({ row }) => row.error !== undefined && row.durationMs > seenMs / 2);
  return { seenMs, limitMs: Math.min(seenMs, ...timedOut.map(({ row }) => row.durationMs)) };
}

function readWait(link: Link, first: Call, calls: readonly Call[]): Wait {
  const together = calls.filter(({ row }) => row.parent === first.row.parent);
  const isRepeated = isIdempotent(first.row.tags['http.method'] ?? '');
  const attempts = isRepeated ? attemptsOf(link) : 1;
  return { seenMs: maxOf(together, endOf) - first.row.startMs, limitMs: waitMs(link, attempts) };
}

/** A driver may wait twice, for a connection and for the query, so it gets a smaller share of the caller's patience. */
function wantedMs({ ribbon }: Link, outerMs: number): number {
  if (outerMs === Infinity) return 10_000;
  return Math.min(Math.ceil(outerMs / (ribbon ? 2 : 4)), 3000);
}

function timeoutSettings(breaker: BreakerUse, limitMs: number): Setting[] {
  const { timeoutEnabled, resilience4j } = breaker.properties;
  if (resilience4j?.timeLimiter)
    return [instanceSetting(breaker.app, resilience4j.timeLimiter, 'timeoutDuration', `${limitMs}ms`)];
  return [
    ...(timeoutEnabled ? [] : [breakerSetting(breaker, 'execution.timeout.enabled', true)]),
    breakerSetting(breaker, 'execution.isolation.thread.timeoutInMilliseconds', limitMs),
  ];
}

function mend(link: Link, first: Call, limitMs: number): Pick<Found, 'advice' | 'settings'> {
  const { from, to, ribbon, breakers } = link;
  const advice = `Let ${from} give up on ${to} after ${timeText(limitMs)}, while there is time to answer without it.`;
  if (!ribbon) {
    const isOwnDriver =
      link.kind === 'service' ||
      to === 'rabbitmq' ||
      !('db.operation' in first.row.tags) ||
      'otel.scope.name' in first.row.tags;
    if (isOwnDriver) return { advice: `${advice} That timeout is set in its own code.`, settings: [] };
    const settings = [settingOf(from, 'tarmac.database-timeout', `${limitMs}ms`)];
    return { advice: `${advice} It reads this setting when it starts.`, settings };
  }
  if (breakers.length > 0 && !breakers.some(isRelay)) {
    return { advice, settings: breakers.flatMap((breaker) => timeoutSettings(breaker, limitMs)) };
  }
  const eachMs = Math.ceil(limitMs / attemptsOf(link));
  if (link.cloudRoute)
    return {
      advice: `${advice} Give the route ${link.cloudRoute} a metadata.response-timeout of ${eachMs}.`,
      settings: [],
    };
  const setting = ribbon.setByClient.includes('readTimeout')
    ? settingOf(from, `feign.client.config.${serviceNameOf(to)}.readTimeout`, eachMs)
    : ribbonSetting(link, 'ReadTimeout', eachMs);
  return { advice: `${advice} The timeout holds for each attempt.`, settings: [setting] };
}

/** The settings must say so, and the trace must agree: a program may have a shorter timeout of its own. */
export const timeouts: Rule = ({ link, injection: { delayMs }, touched }) => {
  const outer = leastPatientAbove(link);
  const showsBoth = ({ calls }: Sample): boolean =>
    [link, outer ?? link].every((each) => callsOn(each, calls).length > 0);
  const sample = touched.find(showsBoth);
  const calls = callsOn(link, sample?.calls ?? []).sort((a, b) => a.row.startMs - b.row.startMs);
  const [first] = calls;
  if (delayMs === undefined || !first) return undefined;
  const { from, to } = link;
  const all = touched.flatMap((each) => callsOn(link, each.calls));
  const { seenMs, limitMs } = link.ribbon ? readWait(link, first, calls) : seenWait(first, all);
  const outerMs = outer ? waitMs(outer) : Infinity;
  if (seenMs < NEARLY * Math.min(outerMs, delayMs)) return undefined;

  const rest = { traceId: sample?.traceId, ...mend(link, first, wantedMs(link, outerMs)) };
  const givesUp = outer ? `, and ${outer.from} gives up on ${outer.to} after ${timeText(outerMs)}` : '';
  if (limitMs >= ENDLESS_MS) {
    const known = limitMs === Infinity ? `has no timeout for ${to}` : `waits ${timeText(limitMs)} for ${to}`;
    const wait = link.ribbon ? known : `sat out the whole delay of ${timeText(delayMs)} from ${to}, with no timeout`;
    return { kind: 'no-timeout', text: `${from} ${wait}${givesUp}.`, ...rest };
  }
  if (limitMs < (link.ribbon ? 1 : NEARLY) * outerMs) return undefined;
  const limit = link.ribbon ? timeText(limitMs) : `about ${timeText(limitMs, 0)}`;
  const text = `${from} waits ${limit} for ${to}${givesUp}. So ${from} is still waiting when its answer is no longer wanted.`;
  return { kind: 'inverted-timeouts', text, ...rest };
};
