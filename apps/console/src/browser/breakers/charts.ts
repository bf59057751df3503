import type { BreakerCard } from '../../screen/snapshot.js';
import { h, type View } from '../kit/dom.js';
import { timeText } from '../kit/format.js';
import { HISTORY_MS, type Moment } from './history.js';

/** A line is drawn across a pause in the calls of up to this length. */
const BRIDGED_MS = 8000;
const LEAST_SPAN_MS = 30_000;
const PLOT = { viewBox: '0 0 100 100', preserveAspectRatio: 'none', 'aria-hidden': true };

/** Places the moments from 0 to 100, with now at the right. The chart widens to two minutes as its history grows. */
function timeScale(history: readonly Moment[]): { spanMs: number; x: (epochMs: number) => string } {
  const nowMs = history.at(-1)?.epochMs ?? 0;
  const spanMs = Math.min(HISTORY_MS, Math.max(LEAST_SPAN_MS, nowMs - (history[0]?.epochMs ?? 0)));
  return { spanMs, x: (epochMs) => (100 - ((nowMs - epochMs) * 100) / spanMs).toFixed(1) };
}

function line(history: readonly Moment[], heightOf: (moment: Moment) => number | undefined): string {
  const { x } = timeScale(history);
  let lastMs = -Infinity;
  const steps = history.map((moment) => {
    const height = heightOf(moment);
    if (height === undefined) return '';
    const point = `${x(moment.epochMs)} ${(100 - height * 100).toFixed(1)}`;
    const isJoined = moment.epochMs - lastMs <= BRIDGED_MS;
    lastMs = moment.epochMs;
    return isJoined ? `L${point}` : `M${point}h0`;
  });
  return steps.join('');
}

/** As on the Hystrix dashboard: a circle whose area is the traffic and whose colour is the errors, behind the rate. */
export function trafficChart({ perSecond, hosts, errorPercent }: BreakerCard, history: readonly Moment[]): View {
  const most = Math.max(1, ...history.map((moment) => moment.perSecond));
  const size = 0.25 + 0.75 * Math.sqrt(Math.min(1, perSecond / hosts / 400));
  const tone = errorPercent >= 50 ? 'bad' : errorPercent >= 10 ? 'warn' : 'good';
  const d = line(history, (moment) => (0.9 * moment.perSecond) / most);
  return h(
    'div.traffic',
    { role: 'img', 'aria-label': `Calls a second over time, at most ${Math.round(most)}` },
    h('span.circle', { class: tone, style: { '--size': size.toFixed(2) } }),
    h('svg', PLOT, h('path', { d })),
  );
}

/** The scale is logarithmic, so that 5 ms and a timeout both show. Times when the breaker was open are shaded. */
export function latencyChart({ rules }: BreakerCard, history: readonly Moment[]): View {
  const { x, spanMs } = timeScale(history);
  const slowest = Math.max(0, ...history.map(({ recent }) => recent?.p99 ?? 0));
  const top = Math.max(10, rules.timeoutMs, slowest) * 1.5;
  const heightOf = (ms: number | undefined): number | undefined => ms && Math.log1p(ms) / Math.log1p(top);
  const shades = history.map(({ epochMs, isOpen }, index) => {
    const until = history[index + 1]?.epochMs ?? epochMs;
    return isOpen ? `M${x(epochMs)} 0H${x(until)}V100H${x(epochMs)}z` : '';
  });
  const level = (ms: number, name?: string): View =>
    h('span.level', { style: { '--at': heightOf(ms) ?? 0 } }, h('span', {}, timeText(ms)), name);
  const marks = [10, 100, 1000, 10_000].filter((ms) => ms * 5 < top && ms * 2000 > top);
  return h(
    'figure.latency',
    {},
    h(
      'figcaption',
      {},
      h('span', {}, `Latency, ${timeText(spanMs)}`),
      h('span.key.median', {}, 'median'),
      h('span.key.tail', {}, '99th'),
      h('span.key.shade', {}, 'open'),
    ),
    h(
      'div.plot',
      { role: 'img', 'aria-label': `Latency over time. The slowest 99th percentile was ${timeText(slowest)}` },
      marks.map((ms) => level(ms)),
      rules.timeoutMs > 0 && level(rules.timeoutMs, 'timeout'),
      h(
        'svg',
        PLOT,
        h('path.shade', { d: shades.join('') }),
        h('path.tail', { d: line(history, ({ recent }) => heightOf(recent?.p99)) }),
        h('path.median', { d: line(history, ({ recent }) => heightOf(recent?.median)) }),
      ),
    ),
  );
}
