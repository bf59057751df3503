import { type ReadonlySignal, signal } from '@preact/signals';
import type { Tone } from '#libs/console-api';
import { messageOf } from './api.js';
import { withControlNames } from './control-names.js';

const TOAST_MS = 10_000;

/** What the user has asked the server to do, and the message about it. */
export class Actions {
  readonly toast = signal<{ tone: Tone; text: string }>();
  readonly busy = signal<ReadonlySet<string>>(new Set());
  private readonly unanswered = new Set<string>();
  private toastTimer: number | undefined;

  /** While `refusal` has a value, nothing is performed. */
  constructor(private readonly refusal: ReadonlySignal<string | undefined>) {}

  async perform(action: string, run: () => Promise<unknown>): Promise<void> {
    if (this.refusal.value !== undefined) return this.tell('info', this.refusal.value);
    if (this.unanswered.has(action)) return;
    this.unanswered.add(action);
    this.busy.value = new Set([...this.busy.value, action]);
    try {
      const { problems = [], held = [] } = ((await run()) ?? {}) as { problems?: string[]; held?: string[] };
      if (problems.length + held.length > 0) this.tell('warn', [...problems, ...held].join(' '));
    } catch (error) {
      this.busy.value = new Set([...this.busy.value].filter((other) => other !== action));
      this.tell('bad', messageOf(error));
    }
    this.unanswered.delete(action);
  }

  /** A control never shows what was asked for, only what is so. It looks busy until a snapshot can show the result. */
  settle(): void {
    if (this.busy.value.size > this.unanswered.size) this.busy.value = new Set(this.unanswered);
  }

  tell(tone: Tone, text: string): void {
    this.toast.value = { tone, text: withControlNames(text, (name) => `“${name}”`) };
    clearTimeout(this.toastTimer);
    this.toastTimer = setTimeout(() => this.dismiss(), TOAST_MS);
  }

  dismiss(): void {
    this.toast.value = undefined;
  }
}
