import { CodedError, messageOf } from '#libs/core';
import { IMPORT_BATCH as BATCH, importItems, SEEDED, type SeedBatch, seedItems, sendCommand } from '#libs/sandbox';
import { controlHeaders } from '../control/console-api.js';
import type { Place } from '../control/place.js';
import { runningSandbox } from '../state/claim.js';

export interface SeedOptions {
  readonly flights: number;
  readonly connections?: string;
  readonly costs?: string;
}

type Kind = SeedBatch['kind'];
/** Resolves to how many of the items were new. */
type Sender = (first: number, count: number) => Promise<number>;

const PROGRESS_EVERY = 25_000;

const counted = (count: number): string => count.toLocaleString('en');

async function instanceFor(kind: Kind, { data }: Place): Promise<string> {
  const { name } = SEEDED[kind];
  const rows = await sendCommand(runningSandbox(data).control, { action: 'status' });
  const row = rows.find(({ app, state }) => app === name && state === 'running');
  if (row) return `http://127.0.0.1:${row.port}`;
  throw new CodedError('NOT_RUNNING', `${name} is not running. ${data.command(`start ${name}`)} starts it.`);
}

async function senderOf(kind: Kind, place: Place, given: string | undefined): Promise<Sender> {
  const url = given ?? (place.isRemote ? undefined : await instanceFor(kind, place));
  return async (first, count) => {
    const batch = { kind, first, count };
    try {
      if (url === undefined) return (await place.api.call<{ added: number }>('POST', 'seed', batch)).added;
      return await importItems(url, seedItems(batch), controlHeaders());
    } catch (error) {
      const where = url === undefined ? '' : `${SEEDED[kind].name} at ${url}: `;
      throw new CodedError(
        'SEED_FAILED',
        `${where}${messageOf(error)}\nWhat was added stays. Seed again to add the rest.`,
      );
    }
  };
}

export async function seed(place: Place, { flights: count, connections, costs }: SeedOptions): Promise<void> {
  const [sendFlights, sendFares] = [
    await senderOf('flights', place, connections),
    await senderOf('fares', place, costs),
  ];
  const batchAfter = (done: number, send: Sender): Promise<number> => send(done + 1, Math.min(BATCH, count - done));

  // The fares stay one batch ahead, so that no page shows a flight that is still without its fare.
  let fares = await batchAfter(0, sendFares);
  let flights = 0;
  for (let done = 0; done < count; done += BATCH) {
    if (done > 0 && done % PROGRESS_EVERY === 0) console.log(`${counted(done)} of ${counted(count)}...`);
    const [newFlights, newFares] = await Promise.all([
      batchAfter(done, sendFlights),
      done + BATCH < count ? batchAfter(done + BATCH, sendFares) : 0,
    ]);
    flights += newFlights;
    fares += newFares;
  }
  const kept = flights + fares < 2 * count ? ` The rest of the ${counted(count)} were there already.` : '';
  const amount = (n: number, noun: string): string => `${counted(n)} ${noun}${n === 1 ? '' : 's'}`;
  console.log(`Added ${amount(flights, 'flight')} and ${amount(fares, 'fare')}.${kept}`);
}
