import { tell } from '../kit/actions.js';
import { call, messageOf, Resource } from '../kit/api.js';
import { h, valueOf, type View } from '../kit/dom.js';
import { rateText, timeText } from '../kit/format.js';
import { figures, note, panel } from '../kit/parts.js';
import { redraw } from '../kit/redraw.js';

interface Load {
  readonly rate: number;
  readonly maxRate: number;
  readonly remainingMs: number;
  readonly available: boolean;
  readonly reason?: string;
  readonly recent: Readonly<Record<'rate' | 'failed' | 'limited' | 'live' | 'stale' | 'missing', number>> & {
    readonly p95Ms: number | null;
  };
}

/** Fine at the low end, where a laptop's limits are. */
const STOPS = [0, 1, 2, 3, 5, 8, 10, 15, 20, 30, 40, 50, 75, 100, 150, 200];

const load = new Resource<Load>();
/** Where the user has put the handle. Until the server has taken it, no update moves the handle back. */
let wanted: number | undefined;
let isSending = false;

/** One request at a time, and then the newest wish, so that they cannot overtake each other. */
async function send(): Promise<void> {
  if (isSending || wanted === undefined) return;
  const rate = wanted;
  isSending = true;
  await call<Load>('PUT', '/api/load', { rate }).then(
    (state) => load.replace(state),
    (error) => tell('bad', messageOf(error)),
  );
  isSending = false;
  if (wanted === rate) wanted = undefined;
  redraw();
  await send();
}

function results({ recent }: Load): View {
  const fares = recent.live + recent.stale + recent.missing;
  const lost = recent.failed + recent.limited;
  return figures([
    ['Pages', `${rateText(recent.rate)}/s`],
    ['95th', recent.p95Ms === null ? '–' : timeText(recent.p95Ms)],
    ['Lost pages', lost, lost > 0 ? 'bad' : undefined],
    [
      'Live fares',
      fares === 0 ? '–' : `${Math.floor((recent.live * 100) / fares)}%`,
      recent.live < fares ? 'warn' : undefined,
    ],
  ]);
}

export function loadPanel(): View {
  const { value: state, problem } = load.follow('/api/load', 700);
  const stops = STOPS.filter((stop) => stop <= (state?.maxRate ?? Infinity));
  const rate = wanted ?? state?.rate ?? 0;
  const position = stops.findLastIndex((stop) => stop <= rate);
  const reason = problem ?? (state?.available === false ? state.reason : undefined);
  const slider = h('input', {
    type: 'range',
    min: 0,
    max: stops.length - 1,
    value: position,
    'aria-label': 'Load',
    'aria-valuetext': `${rate} pages a second`,
    style: { '--share': position / (stops.length - 1) },
    on: {
      input(event) {
        wanted = stops[Number(valueOf(event))];
        redraw();
      },
      change: () => void send(),
    },
  });
  const left = state && state.rate > 0 && `, ${timeText(state.remainingMs)} left`;
  const reading = h('p.reading', {}, h('b', {}, rate), ' pages a second', left);
  return panel('load', 'Load', reading, slider, reason ? note('info', reason) : state && results(state));
}
