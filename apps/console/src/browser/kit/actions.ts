import type { Tone } from '../../screen/snapshot.js';
import { messageOf } from './api.js';
import { type Child, h, type Props, type View } from './dom.js';
import { icon } from './icons.js';
import { note } from './parts.js';
import { redraw } from './redraw.js';

const TOAST_MS = 10_000;

const underWay = new Set<string>();
const answered = new Set<string>();
let toast: { tone: Tone; text: string } | undefined;
let toastTimer: number | undefined;

export function tell(tone: Tone, text: string | undefined): void {
  toast = text === undefined ? undefined : { tone, text };
  clearTimeout(toastTimer);
  if (toast) toastTimer = setTimeout(() => tell(tone, undefined), TOAST_MS);
  redraw();
}

export function toastView(): View {
  const on = { click: () => tell('info', undefined) };
  const dismiss = h('button.plain', { type: 'button', 'aria-label': 'Dismiss', on }, icon('remove'));
  return h('div.toasts', { role: 'alert' }, toast && h('div.toast', {}, note(toast.tone, toast.text), dismiss));
}

/** A control never shows what was asked for, only what is so. It looks busy until a snapshot can show the result. */
export function settleActions(): void {
  for (const key of answered) underWay.delete(key);
  answered.clear();
}

interface Action extends Props {
  readonly key: string;
  /** Why it cannot be used now. It keeps its place in the tab order, and says this when it is pressed. */
  readonly reason?: string;
  readonly run: () => Promise<unknown>;
}

async function perform({ key, reason, run }: Action): Promise<void> {
  if (reason !== undefined) return tell('info', reason);
  if (underWay.has(key) && !answered.has(key)) return;
  underWay.add(key);
  answered.delete(key);
  redraw();
  try {
    const { problems = [] } = ((await run()) ?? {}) as { problems?: string[] };
    if (problems.length > 0) tell('warn', problems.join(' '));
    answered.add(key);
  } catch (error) {
    underWay.delete(key);
    tell('bad', messageOf(error));
  }
}

export function actionButton(selector: string, action: Action, ...content: Child[]): View {
  const props = {
    ...action,
    run: undefined,
    reason: undefined,
    type: 'button',
    title: action.reason ?? action['title'],
    'aria-disabled': action.reason !== undefined,
    'aria-busy': underWay.has(action.key),
    on: { click: () => void perform(action) },
  };
  return h(selector, props, content);
}
