import { CodedError, type HttpHeaders, httpRequest, tryParseJson } from '#libs/core';
import { CONNECTION_SERVICE, COST_SERVICE } from './apps.js';
import { fareNumber, flightNumber } from './timetable.js';

/** An actuator takes 64 KB at once. */
export const IMPORT_BATCH = 250;
const TIMEOUT_MS = 60_000;

/** The service that keeps each kind of item. */
export const SEEDED = { flights: CONNECTION_SERVICE, fares: COST_SERVICE };

/** `count` items of the generated timetable, from the one numbered `first`. */
export interface SeedBatch {
  readonly kind: keyof typeof SEEDED;
  readonly first: number;
  readonly count: number;
}

export const seedItems = ({ kind, first, count }: SeedBatch): object[] =>
  Array.from({ length: count }, (_, index) => (kind === 'flights' ? flightNumber : fareNumber)(first + index));

/** Sends flights or fares to the service at `url`. Resolves to how many of them were new. */
export async function importItems(url: string, items: readonly object[], headers?: HttpHeaders): Promise<number> {
  const request = { method: 'POST', headers, body: JSON.stringify({ items }), timeoutMs: TIMEOUT_MS };
  const { status, body } = await httpRequest(`${url}/actuator/import`, request);
  const { added, message } = (tryParseJson(body.toString()) ?? {}) as { added?: number; message?: string };
  if (added !== undefined) return added;
  throw new CodedError('IMPORT_FAILED', message ?? `it gave status ${status}, and no count of what it added.`);
}
