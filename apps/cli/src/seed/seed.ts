import { CodedError, httpRequest, messageOf } from '#libs/core';
import { type App, CONNECTION_SERVICE, COST_SERVICE, sendOrder } from '#libs/sandbox';
import { controlHeaders } from '../control/console-api.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { fareNumber, flightNumber } from './timetable.js';

export interface SeedOptions {
  readonly data: string;
  readonly flights: number;
  readonly connections?: string;
  readonly costs?: string;
}

/** An actuator takes 64 KB at once. */
const BATCH = 250;
const TIMEOUT_MS = 60_000;
const PROGRESS_EVERY = 25_000;

const counted = (count: number): string => count.toLocaleString('en');

async function instanceOf(app: App, data: DataFolder): Promise<string> {
  const control = liveClaim(data)?.sandbox?.control;
  if (!control) {
    const compose = 'give --connections http://localhost:9080 --costs http://localhost:8085 for Compose';
    const fix = `Start one with ${data.command('up')}, name its folder with --data, or ${compose}.`;
    throw new CodedError('NOT_RUNNING', `No sandbox is running in ${data.path}. ${fix}`);
  }
  const rows = await sendOrder(control, { action: 'status' });
  const row = rows.find(({ app: name, state }) => name === app.name && state === 'running');
  if (row) return `http://127.0.0.1:${row.port}`;
  throw new CodedError('NOT_RUNNING', `${app.name} is not running. ${data.command(`start ${app.name}`)} starts it.`);
}

/** Resolves to how many of the items were new. */
async function send(app: App, url: string, items: readonly object[]): Promise<number> {
  const failure = (why: string): CodedError =>
    new CodedError('SEED_FAILED', `${app.name} at ${url}: ${why}\nWhat was added stays. Seed again to add the rest.`);
  const request = { method: 'POST', headers: controlHeaders(), body: JSON.stringify({ items }), timeoutMs: TIMEOUT_MS };
  const reply = await httpRequest(`${url}/actuator/import`, request).catch((error: unknown) => {
    throw failure(messageOf(error));
  });
  const isJson = reply.headers['content-type']?.includes('json');
  const { added, message } = (isJson ? JSON.parse(reply.body.toString()) : {}) as { added?: number; message?: string };
  if (added === undefined) throw failure(message ?? `it gave status ${reply.status}, and no count of what it added.`);
  return added;
}

export async function seed({ flights: count, ...options }: SeedOptions): Promise<void> {
  const data = new DataFolder(options.data);
  const connections = options.connections ?? (await instanceOf(CONNECTION_SERVICE, data));
  const costs = options.costs ?? (await instanceOf(COST_SERVICE, data));
  const batch = <T>(done: number, make: (n: number) => T): T[] =>
    Array.from({ length: Math.min(BATCH, count - done) }, (_, index) => make(done + index + 1));

  // The fares stay one batch ahead, so that no page shows a flight that is still without its fare.
  let fares = await send(COST_SERVICE, costs, batch(0, fareNumber));
  let flights = 0;
  for (let done = 0; done < count; done += BATCH) {
    if (done > 0 && done % PROGRESS_EVERY === 0) console.log(`${counted(done)} of ${counted(count)}...`);
    const [newFlights, newFares] = await Promise.all([
      send(CONNECTION_SERVICE, connections, batch(done, flightNumber)),
      done + BATCH < count ? send(COST_SERVICE, costs, batch(done + BATCH, fareNumber)) : 0,
    ]);
    flights += newFlights;
    fares += newFares;
  }
  const kept = flights + fares < 2 * count ? ` The rest of the ${counted(count)} were there already.` : '';
  const amount = (n: number, noun: string): string => `${counted(n)} ${noun}${n === 1 ? '' : 's'}`;
  console.log(`Added ${amount(flights, 'flight')} and ${amount(fares, 'fare')}.${kept}`);
}
