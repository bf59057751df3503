import { timeText } from '#libs/core';
import type { BreakerUse } from '../observe/breakers.js';
import { callsOn } from '../observe/calls.js';
import { RATE } from '../observe/traffic.js';
import type { Setting } from '../result.js';
import { RECOVERY_LIMIT_MS } from '../trial.js';
import { breakerSetting, isRelay, type Rule, settingOf } from './finding.js';

/** Each thing that keeps a breaker closed, with the setting that undoes it. */
function obstacles(breaker: BreakerUse): [why: string, Setting][] {
  const { circuitBreakerEnabled, forceClosed, errorThresholdPercentage, requestVolumeThreshold, statsWindowMs } =
    breaker.properties;
  const reach = Math.floor((breaker.calls * RATE * statsWindowMs) / 1000);
  const volume = `it needs ${requestVolumeThreshold} calls in ${timeText(statsWindowMs)}, and ${RATE} of each request a second make ${reach}`;
  const all: [boolean, string, string, Setting['value']][] = [
    [!circuitBreakerEnabled, 'it is switched off', 'enabled', true],
    [forceClosed, 'it is forced closed', 'forceClosed', false],
    [errorThresholdPercentage > 100, `it needs ${errorThresholdPercentage}% errors`, 'errorThresholdPercentage', 50],
    [requestVolumeThreshold > reach, volume, 'requestVolumeThreshold', Math.max(1, Math.min(20, reach >> 1))],
  ];
  return all
    .filter(([holds]) => holds)
    .map(([, why, name, value]) => [why, breakerSetting(breaker, `circuitBreaker.${name}`, value)]);
}

export const neverOpens: Rule = ({ link, breakage, breakers, opened }) => {
  if (breakage !== 'down') return undefined;
  const isIn = (list: readonly BreakerUse[], { app, key }: BreakerUse): boolean =>
    list.some((other) => other.app === app && other.key === key && other.errors > 0);
  const stuck = link.breakers.filter((own) => isIn(breakers, own) && !isIn(opened, own) && obstacles(own).length > 0);
  if (stuck.length === 0) return undefined;
  const sentences = stuck.map(
    (breaker) =>
      `The breaker ${breaker.key} in ${link.from} cannot open: ${obstacles(breaker)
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
    settings: asleep.map((breaker) => breakerSetting(breaker, 'circuitBreaker.sleepWindowInMilliseconds', 5000)),
  };
};
