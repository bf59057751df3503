import type { HttpHeaders } from '#libs/core';
import { judgePage, PAGE_PATH } from '#libs/flights/page';
import type { Request } from '../shared/mix.js';

/** From the best to the worst. `degraded` is an expected status that came from a fallback, and `limited` a 429. */
const OUTCOMES = ['served', 'degraded', 'limited', 'failed'] as const;

export type Outcome = (typeof OUTCOMES)[number];

/** What came of a request, or of a journey. */
export interface Answer {
  readonly name: string;
  readonly outcome: Outcome;
  /** Why it failed, in a few words. */
  readonly cause?: string;
  /** 0 if there was no reply. */
  readonly status: number;
  /** From when it was sent. */
  readonly latencyMs: number;
  readonly traceId?: string;
  /** The fares of a flight page. */
  readonly live: number;
  readonly stale: number;
  readonly missing: number;
  /** The steps of a journey that were sent. */
  readonly steps?: readonly Answer[];
}

export interface Reply {
  readonly status: number;
  readonly headers: HttpHeaders;
  /** Empty unless `needsBody`. */
  readonly body: string;
}

/** The cause when the generator had no room for a request, which says nothing about the sandbox. */
export const NOT_SENT = 'not sent';

export function noAnswer(name: string, cause: string, latencyMs: number = 0): Answer {
  return { name, outcome: 'failed', cause, status: 0, latencyMs, live: 0, stale: 0, missing: 0 };
}

export const isFlightPage = ({ method, path }: Request): boolean =>
  path[0] === PAGE_PATH && path.length === 1 && method === 'GET';

export const needsBody = (request: Request): boolean =>
  isFlightPage(request) ||
  request.keep.some((keep) => 'field' in keep) ||
  (request.contains?.some(({ header }) => !header) ?? false);

function lackingText({ contains }: Request, headers: HttpHeaders, body: string): string | undefined {
  const lacking = contains?.find(({ header, text }) => !(header ? String(headers[header] ?? '') : body).includes(text));
  return lacking && `no “${lacking.text}” in ${lacking.header ? `the header ${lacking.header}` : 'the body'}`;
}

export function judgeReply(request: Request, { status, headers, body }: Reply, latencyMs: number): Answer {
  const { name } = request;
  const isExpected = request.status?.includes(status) ?? (status >= 200 && status < 300);
  const page = isExpected && status < 300 && isFlightPage(request) ? judgePage(status, body) : undefined;
  const [live, stale, missing] = page ? [page.live, page.stale, page.missing] : [0, 0, 0];
  const wrongStatus = status === 429 ? undefined : `status ${status}`;
  const cause = isExpected ? (page?.cause ?? lackingText(request, headers, body)) : wrongStatus;
  const isFallback = headers['x-fallback'] !== undefined || stale + missing > 0;
  const outcome = cause ? 'failed' : !isExpected ? 'limited' : isFallback ? 'degraded' : 'served';
  return { name, outcome, cause, status, latencyMs, traceId: headers['x-trace-id']?.toString(), live, stale, missing };
}

/** A journey is as good as its worst step. */
export function journeyAnswer(name: string, steps: readonly Answer[]): Answer {
  const rank = ({ outcome }: Answer): number => OUTCOMES.indexOf(outcome);
  const worst = steps.reduce((before, step) => (rank(step) > rank(before) ? step : before));
  const sum = (key: 'latencyMs' | 'live' | 'stale' | 'missing'): number =>
    steps.reduce((total, step) => total + step[key], 0);
  const fares = { live: sum('live'), stale: sum('stale'), missing: sum('missing') };
  return { ...worst, name, latencyMs: sum('latencyMs'), ...fares, steps };
}
