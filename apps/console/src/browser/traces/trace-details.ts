import type { Finding, TraceDetails, WaterfallRow } from '../../screen/details.js';
import { Resource } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { clockText, counted, timeText } from '../kit/format.js';
import { icon } from '../kit/icons.js';
import { badge, empty, figures, note, panel, scroller } from '../kit/parts.js';

/** Each app sends its spans by itself, in batches, so a young trace is read again. */
const YOUNG_MS = 20_000;
const COLOURS = 6;
const DEEPEST_INDENT = 12;

const trace = new Resource<TraceDetails>();
let opened = { traceId: '', atMs: 0 };

const withPort = (name: string, port: number | undefined): string => (port === undefined ? name : `${name} :${port}`);

function spanRow(row: WaterfallRow, totalMs: number, services: readonly string[]): View {
  const { depth, name, service, port, peer, peerPort, startMs, durationMs, error, retry, tags } = row;
  const style = {
    '--depth': Math.min(depth, DEEPEST_INDENT),
    '--start': startMs / totalMs,
    '--length': durationMs / totalMs,
    '--colour': `var(--series-${services.indexOf(service) % COLOURS})`,
  };
  const who =
    peer === undefined ? h('b', {}, withPort(service, port)) : h('span.peer', {}, `→ ${withPort(peer, peerPort)}`);
  const facts = { 'recorded by': withPort(service, port), 'started after': timeText(startMs), ...tags };
  return h(
    'details.span',
    { class: `${error === undefined ? '' : 'failed'} ${peer === undefined ? '' : 'call'}`.trim(), style },
    h(
      'summary',
      {},
      h(
        'span.who',
        {},
        who,
        h('span.what', { title: name }, name),
        retry > 0 && h('span.badge.warn', {}, icon('retry'), `retry ${retry}`),
        error !== undefined && badge('bad', 'error'),
      ),
      h('span.lane', {}, h('span.bar', {})),
      h('span.took', {}, timeText(durationMs)),
    ),
    figures(Object.entries(facts), 'tags'),
  );
}

function waterfallView({ rows, summary }: TraceDetails): Child {
  const totalMs = Math.max(0.001, ...rows.map(({ startMs, durationMs }) => startMs + durationMs));
  const services = [...new Set(rows.map(({ service }) => service))];
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => h('span', {}, timeText(totalMs * share)));
  const spans = rows.map((row) => spanRow(row, totalMs, services));
  return [
    h('div.axis', { 'aria-hidden': true }, h('span.ticks', {}, ticks)),
    scroller(
      'Spans',
      h('div', { key: summary.traceId }, spans),
      rows.length < summary.spans && note('info', `These are the first ${rows.length} spans.`),
    ),
  ];
}

const findingView = ({ topic, tone, text }: Finding): View =>
  h('li', { class: tone }, icon(tone), h('b', {}, topic), h('span', {}, text));

export function traceDetails(traceId: string): View {
  if (traceId === '') return h('div.trace', {}, empty('Choose a trace to have its response explained.'));
  if (opened.traceId !== traceId) opened = { traceId, atMs: performance.now() };
  const isYoung = performance.now() - opened.atMs < YOUNG_MS;
  const { value, problem } = trace.follow(`/screen/traces/${encodeURIComponent(traceId)}`, isYoung ? 900 : Infinity);
  if (!value) return h('div.trace', {}, problem ? note('warn', problem) : empty('Reading the trace…'));
  const { summary, explanation } = value;
  const about = `${clockText(summary.epochMs)} · ${counted(summary.spans, 'span')}`;
  return h(
    'div.trace',
    {},
    panel(
      'explanation',
      'Why this response',
      h('code', {}, summary.traceId),
      h('ul', {}, explanation.map(findingView)),
    ),
    panel('waterfall', 'Waterfall', h('span.hint', {}, about), waterfallView(value)),
  );
}
