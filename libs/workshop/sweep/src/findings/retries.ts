import { counted, isIdempotent, maxOf } from '#libs/core';
import { type Link, retryInstanceOf } from '../link.js';
import { callsOn } from '../observe/calls.js';
import type { Sample } from '../observe/samples.js';
import type { Setting } from '../result.js';
import { type Found, instanceSetting, ribbonSetting, type Rule, settingOf } from './finding.js';

/** One failover in each of two layers, which is what the defaults give. */
const MOST_MULTIPLIED = 4;

const IN_CODE = 'Its declared client sets the retries in code, which outranks the settings.';
const setsRetries = (link: Link): boolean =>
  !retryInstanceOf(link) && (link.ribbon?.setByClient.some((key) => key.startsWith('maxAuto')) ?? false);

function oneFailover(link: Link): Setting[] {
  const instance = retryInstanceOf(link);
  if (instance) return [instanceSetting(link.from, instance, 'maxAttempts', 2)];
  return [ribbonSetting(link, 'MaxAutoRetries', 0), ribbonSetting(link, 'MaxAutoRetriesNextServer', 1)];
}

export const retries: Rule = ({ link, cell, touched }) => {
  if (cell.multiplied <= MOST_MULTIPLIED) return undefined;
  const countOf = ({ calls }: Sample): number => callsOn(link, calls).length;
  const multipleOf = (sample: Sample): number => countOf(sample) / (link.callsOf.get(sample.journey) ?? 1);
  const [worst] = touched.toSorted((a, b) => multipleOf(b) - multipleOf(a));
  if (!worst) return undefined;
  const eager = [...link.above, link].filter((each) => maxOf(callsOn(each, worst.calls), ({ row }) => row.retry) > 1);
  const settable = eager.filter((each) => !setsRetries(each) && !each.cloudRoute);
  const elsewhere = [
    eager.some(setsRetries) && IN_CODE,
    ...eager.map(({ cloudRoute }) => cloudRoute && `On the route ${cloudRoute}, that is Retry=1.`),
  ];
  const advice =
    eager.length === 0
      ? `No client on the way retries more than once, so look for a loop in the code of ${link.from}, or let fewer layers retry.`
      : ['Try one other instance, and no more.', ...elsewhere].filter(Boolean).join(' ');
  return {
    kind: 'unbounded-retries',
    text: `When ${link.to} fails, one ${worst.journey.name} makes ${link.from} call it ${countOf(worst)} times, where a healthy one makes ${counted(link.callsOf.get(worst.journey) ?? 1, 'call')}.`,
    traceId: worst.traceId,
    advice,
    settings: settable.flatMap(oneFailover),
  };
};

function addFailover(link: Link): Pick<Found, 'advice' | 'settings'> {
  const advice = 'Let a failed call go to another instance.';
  if (link.cloudRoute)
    return { advice: `${advice} Give the route ${link.cloudRoute} a Retry filter for GET.`, settings: [] };
  const instance = retryInstanceOf(link);
  if (instance?.maxAttempts === 1) return { advice, settings: oneFailover(link) };
  if (instance && !link.isFromGateway) {
    return {
      advice: `${advice} The retry's waitDuration may use up the timeout, or its budget be too small.`,
      settings: [],
    };
  }
  if (!instance && link.ribbon?.maxAutoRetriesNextServer === 0) {
    if (setsRetries(link)) return { advice: `${advice} ${IN_CODE}`, settings: [] };
    return { advice, settings: [ribbonSetting(link, 'MaxAutoRetriesNextServer', 1)] };
  }
  if (!link.isFromGateway)
    return { advice: `${advice} Its retry budget may be too small, or its body streamed.`, settings: [] };
  const settings = [settingOf(link.from, 'zuul.retryable', true)];
  return { advice: `${advice} A route's own retryable outranks this setting.`, settings };
}

/** Read from the attempts, since a caller may hide the loss behind a fallback or a reply that looks good. */
export const failover: Rule = ({ link, breakage, faultId, touched }) => {
  if (breakage !== 'instance-lost') return undefined;
  // A write that may have arrived is rightly not sent twice, and the gateway repeats only a GET.
  const mayRepeat = (method: string = ''): boolean => (link.isFromGateway ? method === 'GET' : isIdempotent(method));
  const outcomes = touched.flatMap(({ calls, traceId }) => {
    const made = callsOn(link, calls).filter(({ row }) => mayRepeat(row.tags['http.method']));
    const begun = made.filter(({ row }) => row.retry === 0).length;
    const answered = made.filter(({ row }) => row.error === undefined).length;
    return made.some(({ faultIds }) => faultIds.includes(faultId)) ? { traceId, isLost: answered < begun } : [];
  });
  const lost = outcomes.filter(({ isLost }) => isLost);
  if (lost.length * 2 <= outcomes.length) return undefined;
  const text = `When one instance of ${link.to} is lost, ${link.from} does not try another, and the call fails.`;
  return { kind: 'no-failover', text, traceId: lost[0]?.traceId, ...addFailover(link) };
};
