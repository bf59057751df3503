import { writes } from '#libs/load';
import { serviceNameOf } from '#libs/sandbox';
import type { Link } from '../link.js';
import type { BreakerUse } from '../observe/breakers.js';
import { breakerSetting, type Found, isRelay, type Rule, settingOf } from './finding.js';

const ruleKey = ({ to }: Link): string => `zuul.fallbacks.${serviceNameOf(to)}`;

function addFallback(link: Link, failing: readonly BreakerUse[]): Pick<Found, 'advice' | 'settings'> {
  const switchedOff = failing.filter(({ properties }) => !properties.fallbackEnabled);
  if (switchedOff.length > 0) {
    const settings = switchedOff.map((breaker) => breakerSetting(breaker, 'fallback.enabled', true));
    return { advice: 'Its fallbacks are switched off. Switch them on.', settings };
  }
  if (link.isFromGateway) {
    const fixed = `a fixed reply under ${ruleKey(link)}`;
    // A rule that is there and has no answer has nothing remembered, and nothing is remembered of a write.
    const hasRule = !failing.some(({ unanswered }) => unanswered > 0) && (failing.length > 0 || !link.cloudRoute);
    if (hasRule || [...link.callsOf.keys()].every(writes))
      return { advice: `No earlier reply can stand in for this one. Give the route ${fixed}.`, settings: [] };
    const advice = `Let the gateway repeat the last good reply. One that says no-store is not kept, and needs ${fixed}.`;
    return { advice, settings: [settingOf(link.from, `${ruleKey(link)}.last-good`, true)] };
  }
  const keys = failing.filter((breaker) => !isRelay(breaker)).map(({ key }) => key);
  const advice =
    keys.length > 0
      ? `In the code of ${link.from}, give ${keys.join(' and ')} a fallback.`
      : `In the code of ${link.from}, catch the error, answer without ${link.to}, and set the header X-Fallback.`;
  return { advice, settings: [] };
}

export const fallbacks: Rule = ({ link, breakage, cell, breakers }) => {
  if (cell.outcome !== 'failed' || (breakage !== 'down' && breakage !== 'errors')) return undefined;
  // The gateway passes a service's own 500 on, whatever fallbacks it has.
  if (breakage === 'errors' && link.isFromGateway) return undefined;
  const { from, to } = link;
  const failing = breakers.filter(({ app, errors }) => app === from && errors > 0);
  const when = `When ${to} ${breakage === 'down' ? 'is down' : 'gives errors'}`;
  const result = `${cell.request} fails${cell.cause ? ` (${cell.cause})` : ''}`;
  // A service cannot do without its database. If one of its callers has a fallback, that is the one to improve.
  if (link.kind === 'store' && breakers.some((breaker) => breaker.fallbacks > 0)) return undefined;

  const answering = failing.filter((breaker) => breaker.fallbacks > 0).map(({ key }) => key);
  if (answering.length === 0) {
    const text = `${when}, no fallback in ${from} answers for it, and ${result}.`;
    return { kind: 'no-fallback', text, ...addFallback(link, failing) };
  }
  const advice = link.isFromGateway
    ? `If there is something useful to say, let ${ruleKey(link)} in ${serviceNameOf(from)}.yml say it, with a status that callers accept.`
    : `In the code of ${from}, let the fallback of ${answering.join(' and ')} answer with the last good value. LastGoodCache keeps one.`;
  const text = `${when}, the fallback in ${from} answers, but ${result} all the same.`;
  return { kind: 'failing-fallback', text, advice, settings: [] };
};
