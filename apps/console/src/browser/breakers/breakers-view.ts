import type { BreakerCard, Snapshot, StreamChoice, ThreadPoolCard } from '../../screen/snapshot.js';
import { type Child, h } from '../kit/dom.js';
import { rateText } from '../kit/format.js';
import { badge, empty, note, panel, scroller, select, table } from '../kit/parts.js';
import { labelOf } from '../labels.js';
import { linkTo } from '../route.js';
import { breakerCard } from './breaker-card.js';

const ORDERS: Readonly<Record<string, (card: BreakerCard) => number>> = {
  Name: () => 0,
  'Errors, then volume': ({ errorPercent, perSecond }) => Math.round(errorPercent) * 1e9 + perSecond,
  Volume: ({ perSecond }) => perSecond,
  'Mean latency': ({ latency }) => latency.mean,
  'Median latency': ({ latency }) => latency.median,
  '90th percentile': ({ latency }) => latency.p90,
  '99th percentile': ({ latency }) => latency.p99,
  '99.5th percentile': ({ latency }) => latency.p995,
};

let order = 'Name';

function threadPools(snapshot: Snapshot): Child {
  const row = ({ service, name, hosts, perSecond, figures }: ThreadPoolCard): Child[] => [
    [h('b', {}, name), h('small', {}, `in ${labelOf(snapshot, service)}`)],
    hosts,
    `${rateText(perSecond)}/s`,
    `${rateText(perSecond / hosts)}/s`,
    ...[figures.active, figures.maxActive, figures.queued, figures.executions, figures.size, figures.queueSize],
  ];
  const headings = [
    'Pool',
    'Hosts',
    'Cluster',
    'Host',
    'Active',
    'Max active',
    'Queued',
    'Executions',
    'Pool size',
    'Queue size',
  ];
  const content =
    snapshot.threadPools.length === 0
      ? empty('No call has used one yet.')
      : table(headings, snapshot.threadPools.map(row));
  return panel('thread-pools', 'Thread pools', undefined, scroller('Thread pools', content));
}

function streamsPanel(streams: readonly StreamChoice[]): Child {
  const rows = streams.map(({ id, label, url, state, problem }) => [
    [h('a', { href: linkTo('breakers', id) }, label), problem && h('small', {}, problem)],
    h('code', {}, url),
    state && badge(state === 'lost' ? 'bad' : state === 'reporting' ? 'good' : 'idle', state),
  ]);
  return panel(
    'streams',
    'Streams that Turbine follows',
    undefined,
    scroller('Streams', table(['Source', 'Stream', 'State'], rows)),
  );
}

export function breakersView(snapshot: Snapshot, streamId: string): Child {
  const { streams, breakers } = snapshot;
  const weigh = ORDERS[order] ?? (() => 0);
  const cards = breakers.toSorted((a, b) => weigh(b) - weigh(a)).map((card) => breakerCard(card, snapshot, true));
  const sources = streams.map(({ id, label }) => [id, label] as const);
  const isKnown = streamId === '' || streams.some(({ id }) => id === streamId);
  return [
    h(
      'div.toolbar',
      {},
      select(
        'Stream',
        streamId,
        [['', 'Every instance'], ...sources],
        (id) => (location.hash = linkTo('breakers', id)),
      ),
      select(
        'Sort by',
        order,
        Object.keys(ORDERS).map((name) => [name, name]),
        (name) => (order = name),
      ),
      h(
        'p.hint',
        {},
        'Counts cover the last 10 seconds and percentiles the last minute, unless a breaker is set otherwise.',
      ),
    ),
    !isKnown && note('warn', `Turbine does not follow ${streamId} at the moment.`),
    h('div.cards', {}, cards.length === 0 ? empty('No breaker here yet. Each appears with its first call.') : cards),
    h('div.pair', {}, threadPools(snapshot), streamsPanel(streams)),
  ];
}
