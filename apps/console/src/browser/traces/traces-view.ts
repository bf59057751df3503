import type { TraceSummary } from '../../screen/details.js';
import type { Snapshot } from '../../screen/snapshot.js';
import { Resource } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { clockText, counted, timeText } from '../kit/format.js';
import { badge, empty, input, note, panel, scroller, select } from '../kit/parts.js';
import { labelOf } from '../labels.js';
import { linkTo } from '../route.js';
import { traceDetails } from './trace-details.js';

const KINDS = [
  ['', 'Every trace'],
  ['error', 'With an error'],
  ['retry', 'With a retry'],
  ['fault', 'Hit by a fault'],
  ['fares.oldest_ms', 'With cached fares'],
  ['fallback', 'Gateway fallbacks'],
] as const;

const results = new Resource<{ services: string[]; traces: TraceSummary[] }>();
const form = { service: '', kind: '', minMs: '', words: '' };
let query = '';
let services: readonly string[] = [];

function search(event: Event): void {
  event.preventDefault();
  const words = form.words.trim();
  const isTraceId = /^([\da-f]{16}){1,2}$/i.test(words);
  if (isTraceId) location.hash = linkTo('traces', words);
  const tags = [form.kind, isTraceId ? '' : words].filter(Boolean).join(' and ');
  query = new URLSearchParams({ service: form.service, minMs: form.minMs, tags }).toString();
  results.expire();
}

function searchForm(snapshot: Snapshot): View {
  const names = services.map((name) => [name, labelOf(snapshot, name)] as const);
  return h(
    'form.search',
    { role: 'search', on: { submit: search } },
    select('Service', form.service, [['', 'Any'], ...names], (value) => (form.service = value)),
    select('Show', form.kind, KINDS, (value) => (form.kind = value)),
    input('At least (ms)', form.minMs, { type: 'number', min: 0 }, (value) => (form.minMs = value)),
    input('Trace id, or tags', form.words, { placeholder: 'http.status_code=503' }, (value) => (form.words = value)),
    h('button.primary', { type: 'submit' }, 'Search'),
  );
}

function resultRow(trace: TraceSummary, slowestMs: number, chosen: string): View {
  const { traceId, name, status, durationMs, epochMs, service, spans, errors, retries, usedFallback } = trace;
  const link = h(
    'a',
    {
      href: linkTo('traces', traceId),
      'aria-current': traceId === chosen,
      style: { '--share': durationMs / slowestMs },
    },
    h(
      'span.headline',
      {},
      h('b', {}, name),
      status && h('span.status', {}, status),
      h('span.took', {}, timeText(durationMs)),
    ),
    h(
      'span.facts',
      {},
      `${clockText(epochMs)} · ${service} · ${counted(spans, 'span')}`,
      errors > 0 && badge('bad', counted(errors, 'error')),
      retries > 0 && badge('warn', `${retries} retried`),
      usedFallback && badge('warn', 'fallback'),
    ),
  );
  return h('li', { key: traceId }, link);
}

let isShown = false;
addEventListener('hashchange', () => (isShown &&= location.hash.startsWith(linkTo('traces'))));

/** The list changes only on a search, or on coming to the view, so that it holds still while it is read. */
export function tracesView(snapshot: Snapshot, traceId: string): Child {
  if (!isShown) results.expire();
  isShown = true;
  const isWaiting = !results.value?.traces.length;
  const { value, problem } = results.follow(`/screen/traces?${query}`, isWaiting ? 3000 : Number.MAX_VALUE);
  services = value?.services ?? services;
  const traces = value?.traces ?? [];
  const chosen = traceId || (traces[0]?.traceId ?? '');
  const slowestMs = Math.max(1, ...traces.map(({ durationMs }) => durationMs));
  const list = problem
    ? note('bad', problem)
    : traces.length === 0
      ? empty(value ? 'No trace fits.' : 'Searching…')
      : h(
          'ol.results',
          {},
          traces.map((trace) => resultRow(trace, slowestMs, chosen)),
        );
  return [
    panel('finder', 'Find traces', undefined, searchForm(snapshot), scroller('Traces', list)),
    traceDetails(chosen),
  ];
}
