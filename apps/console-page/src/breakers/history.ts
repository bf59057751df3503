import { signal } from '@preact/signals';
import type { BreakerCard, Snapshot } from '#libs/console-api';
import { isOpen } from './states.js';

export interface Moment extends Pick<BreakerCard, 'perSecond' | 'recent'> {
  readonly atMs: number;
  readonly isOpen: boolean;
}

const HISTORY_MS = 120_000;

export const keyOf = ({ service, name }: BreakerCard): string => JSON.stringify([service, name]);

/** The charts' past is kept by the page, so that the server does nothing while nobody looks. */
export class BreakerHistory {
  private readonly moments = signal<ReadonlyMap<string, readonly Moment[]>>(new Map());

  of(card: BreakerCard): readonly Moment[] {
    return this.moments.value.get(keyOf(card)) ?? [];
  }

  record({ epochMs, breakers }: Snapshot): void {
    const moments = new Map<string, Moment[]>();
    for (const [key, past] of this.moments.value) {
      const kept = past.filter(({ atMs }) => atMs > epochMs - HISTORY_MS && atMs < epochMs);
      if (kept.length > 0) moments.set(key, kept);
    }
    for (const card of breakers) {
      const now = { atMs: epochMs, perSecond: card.perSecond, isOpen: isOpen(card.state), recent: card.recent };
      moments.set(keyOf(card), [...(moments.get(keyOf(card)) ?? []), now]);
    }
    this.moments.value = moments;
  }
}
