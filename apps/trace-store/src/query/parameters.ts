import { HttpError } from '#libs/nest';
import { padTraceId, quote, TRACE_ID, TRACE_ID_RULE } from '../span.js';
import type { Term, TimeRange, TraceQuery } from './search.js';

export type RawQuery = Readonly<Record<string, string | string[] | undefined>>;

const DEFAULT_LIMIT = 10;
const DAY_MS = 86_400_000;

/** Of a repeated parameter the first counts, and an empty one is absent. */
export function optional(query: RawQuery, name: string): string | undefined {
  const value = query[name];
  return (Array.isArray(value) ? value[0] : value) || undefined;
}

export function required(query: RawQuery, name: string): string {
  const value = optional(query, name);
  if (value === undefined) throw new HttpError(400, `The parameter ${name} is required.`);
  return value;
}

function positive(query: RawQuery, name: string): number | undefined {
  const text = optional(query, name);
  if (text === undefined) return undefined;
  if (/^\d{1,19}$/.test(text) && Number(text) > 0) return Number(text);
  throw new HttpError(400, `${name} is ${quote(text)}, but must be a whole number above 0.`);
}

export function parseTraceId(text: string): string {
  const id = text.trim();
  if (!TRACE_ID.test(id)) throw new HttpError(400, `The trace id is ${quote(text)}, but ${TRACE_ID_RULE}.`);
  return padTraceId(id);
}

export function parseTraceIds(query: RawQuery): string[] {
  const ids = required(query, 'traceIds').split(',').map(parseTraceId);
  if (ids.length < 2) throw new HttpError(400, 'traceIds needs two or more ids. For one, use /api/v2/trace/{traceId}.');
  if (new Set(ids).size < ids.length) throw new HttpError(400, 'traceIds names a trace twice.');
  return ids;
}

/** `endTs` is required unless there is a default for it. */
export function parseTimeRange(query: RawQuery, defaultEndMs?: number): TimeRange {
  const endMs = positive(query, 'endTs') ?? defaultEndMs ?? Number(required(query, 'endTs'));
  return { endMs, lookbackMs: positive(query, 'lookback') ?? DAY_MS };
}

function parseTerms(text: string = ''): Term[] {
  return text
    .split(' and ')
    .map((term) => {
      const [key = '', ...value] = term.split('=');
      return { key: key.trim(), value: value.join('=').trim() || undefined };
    })
    .filter(({ key }) => key !== '');
}

const nameIn = (query: RawQuery, parameter: string): string | undefined => optional(query, parameter)?.toLowerCase();

export function parseTraceQuery(query: RawQuery, nowMs: number): TraceQuery {
  const [minDurationUs, maxDurationUs] = [positive(query, 'minDuration'), positive(query, 'maxDuration')];
  if (maxDurationUs !== undefined) {
    if (minDurationUs === undefined) throw new HttpError(400, 'maxDuration needs minDuration.');
    if (maxDurationUs < minDurationUs) {
      throw new HttpError(400, `maxDuration is ${maxDurationUs}, but must be at least minDuration, ${minDurationUs}.`);
    }
  }
  const spanName = nameIn(query, 'spanName');
  return {
    ...parseTimeRange(query, nowMs),
    serviceName: nameIn(query, 'serviceName'),
    remoteServiceName: nameIn(query, 'remoteServiceName'),
    spanName: spanName === 'all' ? undefined : spanName,
    terms: parseTerms(optional(query, 'annotationQuery')),
    minDurationUs,
    maxDurationUs,
    limit: positive(query, 'limit') ?? DEFAULT_LIMIT,
  };
}
