import { STATUS_CODES } from 'node:http';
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
  const flights = counted(page.flights.length, 'flight');
  const counts = Object.entries(countFares(page)).filter(([, count]) => count > 0);
  const cause = page.notices?.[0]?.cause;
  // A flight that has no fare on sale is no failure, so a healthy page gets no count that seems to fall short.
  if (cause === undefined) return counts.length > 0 ? `${flights}, all fares live` : flights;
  const fares = counts.map(([state, count]) => `${counted(count, 'fare')} ${state}`);
  return [flights, ...fares, `fallback for ${cause}`].join(', ');
}

const withoutLinks = (key: string, value: unknown): unknown => (key === '_links' ? undefined : value);

function bodyText({ json, text, headers, page }: Reply): string {
  if (page) return pageText(page);
  const values = valuesIn(json)?.map(({ file, value }) => `"${value}" from ${file}`);
  const lists = Object.entries(collection.safeParse(json).data?._embedded ?? {});
  if (values) return values.join(', which hides ');
  if (lists.length > 0) return lists.map(([name, items]) => `a list of ${items.length} ${name}`).join(', ');
  if (String(headers['content-type']).includes('html')) return 'a web page';
  return refusal.safeParse(json).data?.message ?? (json === undefined ? text : JSON.stringify(json, withoutLinks));
}

function oneLine(text: string): string {
  const line = text.replace(/[\s\p{C}]+/gu, ' ').trim();
  return line.length > LONGEST_BODY ? `${line.slice(0, LONGEST_BODY)}…` : line;
}

/** A reply on one line, without its time. */
export function describeReply(reply: Reply): string {
  const { status, headers } = reply;
  const { 'x-fallback': kind, 'x-fallback-cause': cause } = headers;
  const which = kind === 'code' ? 'a fallback in code' : `the gateway's ${String(kind)} fallback`;
  // The frontend's page tells of its own fallbacks.
  const isTold = kind === 'code' && reply.page?.notices;
  const fallback = kind && !isTold && `(${which}${cause ? `, for ${String(cause)}` : ''})`;
  const head = [status || 'No answer', STATUS_CODES[status], fallback].filter(Boolean).join(' ');
  const body = oneLine(bodyText(reply));
  return body === '' ? head : `${head}: ${body}`;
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

const tally = (timed: readonly { readonly ms: number }[]): string =>
  `${String(timed.length).padStart(4)} × ${timeText(medianMs(timed)).padStart(6)}  `;

/** Replies that read alike share a line, with their median time. Below it stands why a page needed a fallback. */
export function replyLines(replies: readonly Reply[]): string[] {
  return grouped(replies, describeReply).flatMap(([text, alike]) => {
    const lead = tally(alike);
    // What failed, and why. A third sentence is about how the page is drawn.
    const notice = alike[0]?.page?.notices?.[0]?.message.split(/(?<=\.) /, 2).join(' ');
    return [lead + text, ...(notice ? [`${' '.repeat(lead.length)}${oneLine(notice)}`] : [])];
  });
}

export function callLines(calls: readonly Call[]): string[] {
  const ways = grouped(calls, ({ from, to, port = '' }) => `${from} → ${to} :${port}`);
  const rank = (way: string): string => way.replace(/^gateway/, '');
  return ways
    .sort(([a], [b]) => rank(a).localeCompare(rank(b), 'en', { numeric: true }))
    .map(([way, made]) => {
      const failed = made.filter((call) => call.failed).length;
      return `${tally(made)}${way}${failed > 0 ? `, ${failed} failed` : ''}`;
    });
}
