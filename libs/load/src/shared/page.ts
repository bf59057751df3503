interface FareCounts {
  readonly live: number;
  readonly stale: number;
  /** Fares that could not be fetched and were not remembered. A route that has no fare is not among them. */
  readonly missing: number;
}

export interface Page extends FareCounts {
  readonly outcome: 'served' | 'limited' | 'failed';
  /** Why it failed, in a few words. */
  readonly cause?: string;
}

export const PAGE_PATH = '/?format=json';
export const PAGE_TIMEOUT_MS = 15_000;

const NO_FARES: FareCounts = { live: 0, stale: 0, missing: 0 };

export const failedPage = (cause: string): Page => ({ outcome: 'failed', cause, ...NO_FARES });

interface Board {
  readonly flights?: ({ readonly fare?: { readonly state?: unknown } } | null)[];
  readonly degraded?: unknown;
}

function parseBoard(body: string): Board | null {
  try {
    return JSON.parse(body) as Board | null;
  } catch {
    return null;
  }
}

/** Judges the gateway's answer as a visitor would: a 200 that has lost its flights is a failed page too. */
export function judgePage(status: number, body: string): Page {
  if (status === 429) return { outcome: 'limited', ...NO_FARES };
  if (status !== 200) return failedPage(status === 0 ? 'no answer' : `status ${status}`);
  const { flights, degraded } = parseBoard(body) ?? {};
  if (!Array.isArray(flights)) return failedPage('not the flight page');
  if (flights.length === 0 && degraded === true) return failedPage('no flights');
  const count = (state: string): number => flights.filter((flight) => flight?.fare?.state === state).length;
  return { outcome: 'served', live: count('live'), stale: count('stale'), missing: count('unavailable') };
}

export const isHealthy = ({ outcome, stale, missing }: Page): boolean => outcome === 'served' && stale + missing === 0;
