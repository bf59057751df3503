import type { VNode } from 'preact';
import type { BreakerCard, Outcome, Snapshot } from '#libs/console-api';
import { clockText, counted, percentText, rateText, timeText } from '../kit/format.js';
import { ActionButton, call, type Figure, Figures, Icon } from '../kit/index.js';
import { labelOf } from '../labels.js';
import { usePage } from '../state.js';
import { LatencyChart, TrafficChart } from './charts.js';
import { keyOf } from './history.js';
import { rulesName, rulesText } from './rules-text.js';
import { BREAKER_STATES, isInUse, isOpen } from './states.js';
import { Tuner } from './tuner.js';
import * as panel from '../kit/panel.module.css';
import * as css from './breaker-card.module.css';

const OUTCOMES: readonly [Outcome, word: string, tone: string][] = [
  ['success', 'Success', 'good'],
  ['timeout', 'Timeout', 'warn'],
  ['shortCircuited', 'Short-circuited', 'info'],
  ['rejected', 'Rejected', 'violet'],
  ['badRequest', 'Bad request', 'teal'],
  ['failure', 'Failure', 'bad'],
];
const LATENCIES = { Mean: 'mean', Median: 'median', '90th': 'p90', '99th': 'p99', '99.5th': 'p995' } as const;

interface Props {
  card: BreakerCard;
  snapshot: Snapshot;
  /** Adds the command's whole name, and the rules that the breaker goes by. */
  isRoomy?: boolean;
}

function StateBanner({ card, isRoomy }: Omit<Props, 'snapshot'>): VNode {
  const { state, hosts, hostsInState, nextProbeInMs, rules, whyOpen, resilience4j } = card;
  const { tone, word, meaning, icon } = BREAKER_STATES[state];
  const wait = nextProbeInMs ? `next probe in ${Math.ceil(nextProbeInMs / 1000)} s` : 'the next call probes';
  // Resilience4j's may be half open with no probe under way.
  const admits = state === 'HALF_OPEN' && resilience4j ? `admits ${counted(resilience4j.probes, 'probe')}` : meaning;
  const left = Math.min(1, (nextProbeInMs ?? 0) / Math.max(1, rules.sleepMs));
  return (
    <p class={css.banner} data-state={state} data-tone={tone} style={{ '--left': left.toFixed(2) }}>
      <Icon name={icon} />
      <b>{hostsInState < hosts ? `${word} on ${hostsInState} of ${hosts}` : word}</b>
      <span>{nextProbeInMs === undefined ? admits : wait}</span>
      {whyOpen && <small title={whyOpen}>{isRoomy ? whyOpen : whyOpen.replace(/, limit .*/, '')}</small>}
    </p>
  );
}

function ForceButtons({ card, snapshot }: Props): VNode {
  const { service, name, state } = card;
  const targets = snapshot.faults.targets.filter((target) => target.service === service);
  const reason = targets.some(({ enabled }) => enabled)
    ? undefined
    : (targets[0]?.reason ?? `${service} is not an instance that this console can change.`);
  const now = state === 'FORCED_OPEN' ? 'open' : state === 'FORCED_CLOSED' ? 'closed' : 'auto';
  const force = (wanted: string) => () => call('POST', '/api/breakers/force', { service, name, state: wanted });
  return (
    <div class={css.segments} role="group" aria-label="Who decides">
      {Object.entries({ auto: 'Auto', open: 'Force open', closed: 'Force closed' }).map(([wanted, text]) => (
        <ActionButton action={keyOf(card) + wanted} reason={reason} aria-pressed={wanted === now} run={force(wanted)}>
          {text}
        </ActionButton>
      ))}
    </div>
  );
}

function TuneRow({ card, isTuned }: { card: BreakerCard; isTuned: boolean }): VNode {
  const { tunedCard, shown, actions } = usePage();
  const change = card.changes?.at(-1);
  const refusal = shown.refusal.value;
  const toggle = (): void => {
    if (refusal === undefined) tunedCard.value = isTuned ? undefined : keyOf(card);
    else actions.tell('info', refusal);
  };
  return (
    <div class={css.tune}>
      {change ? (
        <p data-change title={`Changed at ${clockText(change.epochMs)}`}>
          <span class={css.follows}>{rulesName(card)}</span> {change.text}
        </p>
      ) : (
        <p class="hint">
          <span class={css.follows}>{rulesName(card)}</span>{' '}
          {card.rules.timeoutMs > 0 && `Timeout ${timeText(card.rules.timeoutMs)}`}
        </p>
      )}
      <button
        type="button"
        class="small"
        aria-expanded={isTuned}
        aria-disabled={refusal !== undefined}
        onClick={toggle}
      >
        {isTuned ? 'Close' : 'Tune'}
      </button>
    </div>
  );
}

/** The card whose editor is open, if it is one of these. A past picture has none. */
export function useTunedCard(cards: readonly BreakerCard[]): BreakerCard | undefined {
  const { tunedCard, shown } = usePage();
  return shown.isLive.value ? cards.find((card) => keyOf(card) === tunedCard.value) : undefined;
}

export function Breaker({ card, snapshot, isRoomy = false }: Props): VNode {
  const { service, called, name, state, counts, latency, hosts, perSecond, rules, resilience4j } = card;
  const title = called ? `${labelOf(snapshot, service)} → ${labelOf(snapshot, called)}` : labelOf(snapshot, service);
  const outcomes = OUTCOMES.map(([key, word, tone]): Figure => [word, counts[key], counts[key] > 0 ? tone : 'idle']);
  const isTuned = useTunedCard([card]) !== undefined;
  const isAlike = (other: BreakerCard): boolean => other.service === service && other.called === called;
  const needsName =
    !called || snapshot.breakers.some((other) => other.name !== name && isAlike(other) && isInUse(other));
  return (
    <article
      class={`${panel.panel} ${css.card}`}
      data-open={isOpen(state)}
      data-tuned={isTuned}
      data-crowded={!isRoomy && card.whyOpen !== undefined}
      aria-label={`Breaker ${title}`}
    >
      <div class={css.breaker}>
        <h3>{title}</h3>
        <code class={`caption ${isRoomy ? css.whole : needsName ? '' : `clipped ${css.optional}`}`} title={name}>
          {isRoomy ? name : name.replace(/^.*#/, '#')}
        </code>
        <StateBanner card={card} isRoomy={isRoomy} />
        <div class={css.pulse}>
          <TrafficChart card={card} />
          <p class="caption">
            <b>
              {rateText(perSecond)}
              <small>/s</small>
            </b>
            {hosts === 1 ? 'on 1 host' : `${hosts} hosts, ${rateText(perSecond / hosts)}/s each`}
          </p>
          <p class="caption">
            <b class={card.errorPercent >= rules.errorPercent ? css.over : undefined}>
              {percentText(card.errorPercent)}
            </b>
            errors
          </p>
          {resilience4j && (
            <p class="caption">
              <b class={resilience4j.slowPercent >= resilience4j.slowLimitPercent ? css.over : undefined}>
                {percentText(resilience4j.slowPercent)}
              </b>
              slow
            </p>
          )}
        </div>
        <Figures class={css.counts} of={outcomes} />
        <LatencyChart card={card} isRoomy={isRoomy} />
        <div class={isRoomy ? undefined : css.optional}>
          <Figures of={Object.entries(LATENCIES).map(([word, key]) => [word, timeText(latency[key])])} />
        </div>
        {isRoomy && (
          <p class="hint">
            {rulesText(card)} {counted(card.active, 'call')} in flight, {counted(counts.fallback, 'fallback')} served.
          </p>
        )}
        <ForceButtons card={card} snapshot={snapshot} />
        <TuneRow card={card} isTuned={isTuned} />
      </div>
      {isTuned && <Tuner card={card} />}
    </article>
  );
}
