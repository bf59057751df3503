import type { BreakerCard, Outcome, Snapshot } from '../../screen/snapshot.js';
import { actionButton } from '../kit/actions.js';
import { call } from '../kit/api.js';
import { h, type View } from '../kit/dom.js';
import { counted, percentText, rateText, timeText } from '../kit/format.js';
import { icon } from '../kit/icons.js';
import { figures } from '../kit/parts.js';
import { labelOf } from '../labels.js';
import { latencyChart, trafficChart } from './charts.js';
import { historyOf, keyOf } from './history.js';
import { BREAKER_STATES } from './states.js';

const OUTCOMES: readonly [Outcome, string][] = [
  ['success', 'Success'],
  ['timeout', 'Timeout'],
  ['shortCircuited', 'Short-circuited'],
  ['rejected', 'Rejected'],
  ['badRequest', 'Bad request'],
  ['failure', 'Failure'],
];

function stateBanner({ state, hosts, hostsInState, nextProbeInMs, rules }: BreakerCard): View {
  const { tone, word, meaning, icon: shape } = BREAKER_STATES[state];
  const wait = nextProbeInMs ? `next probe in ${Math.ceil(nextProbeInMs / 1000)} s` : 'the next call probes';
  const left = (nextProbeInMs ?? 0) / Math.max(1, rules.sleepMs);
  return h(
    'p.banner',
    { class: tone, style: { '--left': left.toFixed(2) } },
    icon(shape),
    h('b', {}, word, hostsInState < hosts && ` on ${hostsInState} of ${hosts}`),
    h('span', {}, nextProbeInMs === undefined ? meaning : wait),
  );
}

function forceButtons(card: BreakerCard, { faults }: Snapshot): View {
  const { service, name, state } = card;
  const targets = faults.targets.filter((target) => target.service === service);
  const reason = targets.some(({ enabled }) => enabled)
    ? undefined
    : (targets[0]?.reason ?? `${service} is not an instance that this console can change.`);
  const now = state === 'FORCED_OPEN' ? 'open' : state === 'FORCED_CLOSED' ? 'closed' : 'auto';
  const buttons = Object.entries({ auto: 'Auto', open: 'Force open', closed: 'Force closed' }).map(([wanted, text]) => {
    const run = (): Promise<unknown> => call('POST', '/api/breakers/force', { service, name, state: wanted });
    return actionButton(
      'button',
      { key: `${keyOf(card)} ${wanted}`, reason, 'aria-pressed': wanted === now, run },
      text,
    );
  });
  return h('div.segments', { role: 'group', 'aria-label': 'Who decides' }, buttons);
}

/** `isRoomy` adds the rules that the breaker goes by. */
export function breakerCard(card: BreakerCard, snapshot: Snapshot, isRoomy = false): View {
  const { service, called, name, state, counts, latency, hosts, perSecond, rules, windowMs } = card;
  const title = called ? `${labelOf(snapshot, service)} → ${labelOf(snapshot, called)}` : labelOf(snapshot, service);
  const history = historyOf(card);
  const percentiles = {
    Mean: latency.mean,
    Median: latency.median,
    '90th': latency.p90,
    '99th': latency.p99,
    '99.5th': latency.p995,
  };
  const rulesText =
    `Opens when ${rules.errorPercent}% of at least ${rules.volume} calls in ${timeText(windowMs)} fail, and probes after ` +
    `${timeText(rules.sleepMs)}. ${counted(card.active, 'call')} in flight, ${counted(counts.fallback, 'fallback')} served.`;
  return h(
    'article.breaker.panel',
    { key: keyOf(card), class: state.toLowerCase(), 'aria-label': `Breaker ${title}` },
    h('h3', { title }, title),
    h('code.command', { title: name }, isRoomy ? name : name.replace(/^.*#/, '#')),
    stateBanner(card),
    h(
      'div.pulse',
      {},
      trafficChart(card, history),
      h(
        'p',
        {},
        h('b', {}, rateText(perSecond), h('small', {}, '/s')),
        hosts === 1 ? 'on 1 host' : `${hosts} hosts, ${rateText(perSecond / hosts)}/s each`,
      ),
      h(
        'p',
        { class: card.errorPercent >= rules.errorPercent ? 'over' : undefined },
        h('b', {}, percentText(card.errorPercent)),
        'errors',
      ),
    ),
    figures(
      OUTCOMES.map(([outcome, word]) => [word, counts[outcome], counts[outcome] > 0 ? outcome : 'none']),
      'counts',
    ),
    latencyChart(card, history),
    figures(Object.entries(percentiles).map(([word, ms]) => [word, timeText(ms)])),
    isRoomy && h('p.rules', {}, rulesText),
    forceButtons(card, snapshot),
  );
}
