import type { TimelineEntry, Tone } from '#libs/console-api';
import type { Clock } from '#libs/core';

export interface TimelineEvent {
  readonly text: string;
  readonly tone: Tone;
  /** When it happened, if that was earlier than now. */
  readonly epochMs?: number;
  /** What it is about. The same words about the same thing, twice in a row, make one entry with a count. */
  readonly topic?: string;
  /** Each instance of a service reports it, though it happened once. */
  readonly isShared?: boolean;
}

const KEPT_ENTRIES = 200;
const MAX_TEXT_LENGTH = 400;
const ECHO_MS = 5000;

/** The latest things that happened, in the order in which they did, whenever the console heard of them. */
export class Timeline {
  newestFirst: readonly (TimelineEntry & { readonly topic?: string })[] = [];
  private nextId = 1;

  constructor(private readonly clock: Clock) {}

  add({ text: fullText, tone, epochMs = this.clock.epochMs(), topic, isShared }: TimelineEvent): void {
    const text = fullText.length > MAX_TEXT_LENGTH ? `${fullText.slice(0, MAX_TEXT_LENGTH)}…` : fullText;
    const last = topic === undefined ? undefined : this.newestFirst.find((entry) => entry.topic === topic);
    const same = last?.text === text ? last : undefined;
    if (same && isShared && Math.abs(epochMs - same.epochMs) < ECHO_MS) return;
    const entry = { id: same?.id ?? this.nextId++, epochMs, tone, text, topic, times: (same?.times ?? 0) + 1 };
    this.newestFirst = [entry, ...this.newestFirst.filter((other) => other !== same)]
      .sort((a, b) => b.epochMs - a.epochMs)
      .slice(0, KEPT_ENTRIES);
  }
}
