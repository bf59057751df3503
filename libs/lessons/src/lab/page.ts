import { z } from 'zod';
import type { Reply } from './visit.js';

const board = z.object({
  flights: z.array(z.object({ fare: z.object({ state: z.string() }) })),
  notices: z.array(z.object({ cause: z.string() })),
});

export interface Page {
  readonly flights: number;
  readonly live: number;
  readonly stale: number;
  /** Why a fallback was used, if one was. */
  readonly cause?: string;
}

/** Undefined unless the reply is the flight page. */
export function pageIn({ json }: Reply): Page | undefined {
  const { data } = board.safeParse(json);
  if (!data) return undefined;
  const count = (state: string): number => data.flights.filter(({ fare }) => fare.state === state).length;
  return { flights: data.flights.length, live: count('live'), stale: count('stale'), cause: data.notices[0]?.cause };
}

export function isLive(reply: Reply): boolean {
  const page = pageIn(reply);
  return page !== undefined && page.cause === undefined;
}
