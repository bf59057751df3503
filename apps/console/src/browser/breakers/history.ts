import type { BreakerCard, Snapshot } from '../../screen/snapshot.js';
import { isOpen } from './states.js';

export interface Moment {
  readonly epochMs: number;
  readonly perSecond: number;
  readonly isOpen: boolean;
  readonly recent: BreakerCard['recent'];
}

export const HISTORY_MS = 120_000;

const moments = new Map<string, readonly Moment[]>();

export const keyOf = ({ service, name }: { service: string; name: string }): string => JSON.stringify([service, name]);

export const historyOf = (card: BreakerCard): readonly Moment[] => moments.get(keyOf(card)) ?? [];

/** The charts' past is kept by the page, so that the server does nothing while nobody looks. */
export function recordHistory({ epochMs, breakers }: Snapshot): void {
  for (const [key, past] of moments) {
    const kept = past.filter((moment) => moment.epochMs > epochMs - HISTORY_MS && moment.epochMs < epochMs);
    if (kept.length > 0) moments.set(key, kept);
    else moments.delete(key);
  }
  for (const card of breakers) {
    const { perSecond, state, recent } = card;
    moments.set(keyOf(card), [...historyOf(card), { epochMs, perSecond, isOpen: isOpen(state), recent }]);
  }
}
