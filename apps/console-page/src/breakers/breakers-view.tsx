import type { VNode } from 'preact';
import type { BreakerCard, Snapshot } from '#libs/console-api';
import { Badge, bind, Empty, Note, Panel, rateText, Select, Table } from '../kit/index.js';
import { labelOf } from '../labels.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import { Breaker } from './breaker-card.js';
import { keyOf } from './history.js';
import * as css from './breakers-view.module.css';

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
const POOL_FIGURES = ['Active', 'Max active', 'Queued', 'Executions', 'Pool size', 'Queue size'];

function ThreadPools({ snapshot }: { snapshot: Snapshot }): VNode {
  const headings = ['Pool', 'Hosts', 'Cluster', 'Host', ...POOL_FIGURES];
  const rows = snapshot.threadPools.map(({ service, name, hosts, perSecond, figures }) => [
    [<b>{name}</b>, <small>in {labelOf(snapshot, service)}</small>],
    hosts,
    `${rateText(perSecond)}/s`,
    `${rateText(perSecond / hosts)}/s`,
    ...[figures.active, figures.maxActive, figures.queued, figures.executions, figures.size, figures.queueSize],
  ]);
  return (
    <Panel name="thread-pools" title="Thread pools" scrolls="Thread pools">
      {rows.length === 0 ? <Empty>No call has used one yet.</Empty> : <Table headings={headings} rows={rows} />}
    </Panel>
  );
}

function Streams({ snapshot }: { snapshot: Snapshot }): VNode {
  const rows = snapshot.streams.map(({ id, label, url, state, problem }) => [
    [<a href={linkTo('breakers', id)}>{label}</a>, problem && <small>{problem}</small>],
    <code>{url}</code>,
    state && <Badge tone={state === 'lost' ? 'bad' : state === 'reporting' ? 'good' : 'idle'}>{state}</Badge>,
  ]);
  return (
    <Panel name="streams" title="Streams that Turbine follows" scrolls="Streams">
      <Table headings={['Source', 'Stream', 'State']} rows={rows} />
    </Panel>
  );
}

export function BreakersView({ snapshot, subject: streamId }: { snapshot: Snapshot; subject: string }): VNode {
  const { breakerOrder } = usePage();
  const weigh = ORDERS[breakerOrder.value] ?? (() => 0);
  const cards = snapshot.breakers
    .toSorted((a, b) => weigh(b) - weigh(a))
    .map((card) => <Breaker key={keyOf(card)} card={card} snapshot={snapshot} isRoomy />);
  const streams = [{ id: '', label: 'Every instance' }, ...snapshot.streams].map(
    ({ id, label }) => [id, label] as const,
  );
  const follow = (id: string): string => (location.hash = linkTo('breakers', id));
  return (
    <main class={css.view}>
      <div class={css.toolbar}>
        <Select label="Stream" options={streams} value={streamId} onValue={follow} />
        <Select label="Sort by" options={Object.keys(ORDERS)} {...bind(breakerOrder)} />
        <p class="hint">
          Counts cover the last 10 seconds and percentiles the last minute, unless a breaker is set otherwise.
        </p>
      </div>
      {!streams.some(([id]) => id === streamId) && (
        <Note tone="warn">Turbine does not follow {streamId} at the moment.</Note>
      )}
      <div class={css.cards}>
        {cards.length === 0 ? <Empty>No breaker here yet. Each appears with its first call.</Empty> : cards}
      </div>
      <div class={css.pair}>
        <ThreadPools snapshot={snapshot} />
        <Streams snapshot={snapshot} />
      </div>
    </main>
  );
}
