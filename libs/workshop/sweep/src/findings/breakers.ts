import { timeText } from '#libs/core';
import type { BreakerUse } from '../observe/breakers.js';
import { callsOn } from '../observe/calls.js';
import { RATE } from '../observe/traffic.js';
import type { Setting } from '../result.js';
import { RECOVERY_LIMIT_MS } from '../trial.js';
import { breakerSetting, instanceSetting, isRelay, type Rule, settingOf } from './finding.js';

/** A window of calls fills at any rate, in the end. It gets as long for that as Hystrix's window is. */
const TIME_TO_FILL_MS = 10_000;

const countsCalls = ({ properties }: BreakerUse): boolean =>
  properties.resilience4j?.circuitBreaker?.windowUnit === 'calls';

/** One rule of a breaker's circuit, under the name that it has in the rules which the circuit follows. */
function circuitSetting(
  breaker: BreakerUse,
  inHystrix: string,
  inResilience4j: string,
  value: Setting['value'],
): Setting {
  const instance = breaker.properties.resilience4j?.circuitBreaker;
  return instance
    ? instanceSetting(breaker.app, instance, inResilience4j, value)
    : breakerSetting(breaker, `circuitBreaker.${inHystrix}`, value);
}

/** Each thing that keeps a breaker closed, with the setting that undoes it. */
function obstacles(breaker: BreakerUse): [why: string, Setting][] {
  const { circuitBreakerEnabled, forceClosed, errorThresholdPercentage, requestVolumeThreshold } = breaker.properties;
  const { statsWindowMs, resilience4j } = breaker.properties;
  const instance = resilience4j?.circuitBreaker;
  const windowMs = countsCalls(breaker) ? TIME_TO_FILL_MS : instance ? instance.windowSize * 1000 : statsWindowMs;
  const reach = Math.floor((breaker.calls * RATE * windowMs) / 1000);
  const made = `${RATE} of each request a second make ${reach}`;
  const volume = countsCalls(breaker)
    ? `it needs ${requestVolumeThreshold} calls, and ${made} in ${timeText(windowMs)}`
    : `it needs ${requestVolumeThreshold} calls in ${timeText(windowMs)}, and ${made}`;
  const fewer = Math.max(1, Math.min(20, reach >> 1));
  const setting = (name: string, value: Setting['value']): Setting =>
    breakerSetting(breaker, `circuitBreaker.${name}`, value);
  const all: [boolean, string, Setting][] = [
    [!circuitBreakerEnabled, 'it is switched off', setting('enabled', true)],
    [forceClosed, 'it is forced closed', setting('forceClosed', false)],
    [
      errorThresholdPercentage > 100,
      `it needs ${errorThresholdPercentage}% errors`,
      setting('errorThresholdPercentage', 50),
    ],
    [
      requestVolumeThreshold > reach,
      volume,
      circuitSetting(breaker, 'requestVolumeThreshold', 'minimumNumberOfCalls', fewer),
    ],
  ];
  return all.filter(([holds]) => holds).map(([, why, undoing]) => [why, undoing]);
}

export const neverOpens: Rule = ({ link, breakage, breakers, opened }) => {
  if (breakage !== 'down') return undefined;
  const isIn = (list: readonly BreakerUse[], { app, key }: BreakerUse): boolean =>
    list.some((other) => other.app === app && other.key === key && other.errors > 0);
  const stuck = link.breakers.filter((own) => isIn(breakers, own) && !isIn(opened, own) && obstacles(own).length > 0);
  if (stuck.length === 0) return undefined;
  const sentences = stuck.map(
    (breaker) =>
      `The breaker ${breaker.key} in ${link.from} cannot open${countsCalls(breaker) ? ' soon' : ''}: ${obstacles(
        breaker,
      )
        .map(([why]) => why)
        .join(', and ')}.`,
  );
  return {
    kind: 'breaker-never-opens',
    text: `${sentences.join(' ')} So ${link.from} keeps calling ${link.to} while it is down.`,
    advice: 'Let the breaker open.',
    settings: stuck.flatMap(obstacles).map(([, setting]) => setting),
  };
};

export const ignoresErrors: Rule = ({ link, breakage, breakers, touched }) => {
  const own = breakers.filter(({ app, key }) => link.breakers.some((known) => known.app === app && known.key === key));
  const sample = touched.find(({ calls }) =>
    callsOn(link, calls).some(({ row }) => row.tags['http.status_code'] === '500'),
  );
  if (breakage !== 'errors' || !sample || own.length === 0 || own.some(({ errors }) => errors > 0)) return undefined;
  const isSetting = own.some(isRelay);
  const elsewhere = link.cloudRoute
    ? `List 500 in the statusCodes of the CircuitBreaker filter of the route ${link.cloudRoute}.`
    : `In the code of ${link.from}, let the error leave the command.`;
  return {
    kind: 'breaker-never-opens',
    text: `The breaker in ${link.from} does not count a 500 from ${link.to} as an error, so errors never open it.`,
    traceId: sample.traceId,
    advice: isSetting ? 'Let such statuses count.' : elsewhere,
    settings: isSetting ? [settingOf(link.from, 'zuul.failure-statuses', '500, 502, 503, 504')] : [],
  };
};

export const recovery: Rule = ({ link, cell, opened }) => {
  if (cell.recoveryMs !== null) return undefined;
  const asleep = opened.filter(({ properties }) => properties.sleepWindowMs >= RECOVERY_LIMIT_MS);
  const why = asleep.map(
    ({ key, app, properties }) => ` The breaker ${key} in ${app} sleeps for ${timeText(properties.sleepWindowMs)}.`,
  );
  return {
    kind: 'no-recovery',
    text: `${timeText(RECOVERY_LIMIT_MS)} after ${link.to} was healed, the replies were still not good.${why.join('')}`,
    advice: asleep.length > 0 ? 'Let it probe sooner.' : `See in the log of ${link.from} whether it connects again.`,
    settings: asleep.map((breaker) =>
      circuitSetting(breaker, 'sleepWindowInMilliseconds', 'waitDurationInOpenState', 5000),
    ),
  };
};
