/** What the console sees of the inside of the sandbox, at `GET /api/load/readings`. */
export interface Readings {
  /** The breakers that calls have reached lately. An idle one stays open for want of a probe, and would mislead. */
  readonly breakers: readonly { readonly name: string; readonly state: string }[];
  readonly faults: readonly { readonly id: string; readonly hits: number }[];
}

export const READING_INTERVAL_MS = 500;

export const REFUSING = ['OPEN', 'HALF_OPEN', 'FORCED_OPEN'];

export function openBreakers({ breakers }: Readings): string[] {
  return breakers.filter(({ state }) => REFUSING.includes(state)).map(({ name }) => name);
}

/** Each fault counts its hits from its start. This turns those totals into what is new since the last reading. */
export class HitCounter {
  private readonly seen = new Map<string, number>();
  private isFirst = true;

  newHits({ faults }: Pick<Readings, 'faults'>): number {
    let fresh = 0;
    for (const { id, hits } of faults) {
      const before = this.seen.get(id) ?? (this.isFirst ? hits : 0);
      fresh += Math.max(0, hits - before);
      this.seen.set(id, Math.max(hits, before));
    }
    this.isFirst = false;
    return fresh;
  }
}
