import { z } from 'zod';
import { counted, timeText } from '#libs/core';
import { countFares, type FlightPage } from '#libs/flights/page';
import type { Call } from '../script.js';
import { leasesIn } from './leases.js';
import type { Reply } from './visit.js';

const LONGEST_BODY = 400;

const medianMs = (timed: readonly { readonly ms: number }[]): number =>
  timed.map(({ ms }) => ms).sort((a, b) => a - b)[Math.floor(timed.length / 2)] ?? 0;

const refusal = z.object({ message: z.string() });
const collection = z.object({ _embedded: z.record(z.string(), z.array(z.unknown())) });
const oneSetting = z.object({
  property: z.object({}),
  propertySources: z.array(z.object({ name: z.string(), property: z.object({ value: z.unknown() }).optional() })),
});

/** Each place that gives the key of `/actuator/env/<key>` a value, the winner first. */
function valuesIn(json: unknown): { file: string; value: string }[] | undefined {
  return oneSetting
    .safeParse(json)
    .data?.propertySources.flatMap(({ name, property }) =>
      property ? { file: name.split('/').at(-1) ?? name, value: String(property.value) } : [],
    );
}

function pageText(page: FlightPage): string {
  const { live, stale } = countFares(page);
  const cause = page.notices?.[0]?.cause;
  const fares = [live > 0 && `${counted(live, 'fare')} live`, stale > 0 && `${counted(stale, 'fare')} stale`];
  return [counted(page.flights.length, 'flight'), ...fares, cause && `fallback for ${cause}`]
    .filter(Boolean)
    .join(', ');
}

function bodyText({ json, text, headers, page }: Reply): string {
  if (page) return pageText(page);
  const values = valuesIn(json)?.map(({ file, value }) => `"${value}" from ${file}`);
  const lists = Object.entries(collection.safeParse(json).data?._embedded ?? {});
  if (values) return values.join(', which hides ');
  if (lists.length > 0) return lists.map(([name, items]) => `${items.length} ${name}`).join(', ');
  if (String(headers['content-type']).includes('html')) return 'a web page';
  return refusal.safeParse(json).data?.message ?? (json === undefined ? text : JSON.stringify(json));
}

/** A reply on one line, without its time. */
export function describeReply(reply: Reply): string {
  const { status, headers } = reply;
  const { 'x-fallback': kind, 'x-fallback-cause': cause } = headers;
  const which = kind === 'code' ? 'a fallback in code' : `the gateway's ${String(kind)} fallback`;
  // The frontend's page tells of its own fallbacks.
  const isTold = kind === 'code' && reply.page?.notices;
  const fallback = kind && !isTold && `(${which}${cause ? `, for ${String(cause)}` : ''})`;
  const body = bodyText(reply)
    .replace(/[\s\p{C}]+/gu, ' ')
    .trim();
  const shown = body.length > LONGEST_BODY ? `${body.slice(0, LONGEST_BODY)}…` : body;
  return [status || 'no answer:', fallback, shown].filter(Boolean).join(' ');
}

export function leaseLines(reply: Reply, epochMs: number): string[] | undefined {
  return leasesIn(reply)?.map(({ port, status, everySeconds, lastsSeconds, renewedEpochMs }) => {
    const age = Math.max(0, Math.round((epochMs - renewedEpochMs) / 1000));
    return `:${port} is ${status}. Last heartbeat ${age} s ago, due every ${everySeconds} s. The lease lasts ${lastsSeconds} s`;
  });
}

function grouped<T>(items: readonly T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups];
}

/** Replies that read alike share a line, with their median time. */
export function replyLines(replies: readonly Reply[]): string[] {
  return grouped(replies, describeReply).map(
    ([text, alike]) => `${String(alike.length).padStart(4)} × ${timeText(medianMs(alike)).padStart(6)}  ${text}`,
  );
}

export function callLines(calls: readonly Call[]): string[] {
  const ways = grouped(calls, ({ from, to, port = '' }) => `${from} → ${to} :${port}`);
  const rank = (way: string): string => way.replace(/^gateway/, '');
  return ways
    .sort(([a], [b]) => rank(a).localeCompare(rank(b), 'en', { numeric: true }))
    .map(([way, made]) => {
      const failed = made.filter((call) => call.failed).length;
      return `${String(made.length).padStart(4)} × ${timeText(medianMs(made)).padStart(6)}  ${way}${failed > 0 ? `, ${failed} failed` : ''}`;
    });
}
