import { type PropertySource, sourceOf } from '../property-source.js';
import { Snapshot } from '../snapshot.js';

/** The source that holds the addresses which the sandbox offers. An app need not read them, so it is not told of them. */
export const OFFERED = 'offered';

const OFFER = /^--tarmac\.offered\.([^=]+)=(.*)$/s;

export const isOffer = (argument: string): boolean => OFFER.test(argument);

/**
 * The `--tarmac.offered.<key>=<value>` arguments, as the lowest source. A login goes with its address: when another
 * source sets the `url` or `uri` beside it, neither holds, so the sandbox's password is sent to no other server.
 */
export function offeredSources(argv: readonly string[], others: readonly PropertySource[]): PropertySource[] {
  const offers = argv.flatMap((argument) => {
    const [, key, value] = OFFER.exec(argument) ?? [];
    return key === undefined ? [] : [[key, value] as const];
  });
  if (offers.length === 0) return [];
  const view = new Snapshot(others);
  const isTaken = (key: string): boolean =>
    ['url', 'uri'].some((address) => view.entriesAt(key.replace(/[^.]*$/, address)).length > 0);
  return [sourceOf(OFFERED, Object.fromEntries(offers.filter(([key]) => !isTaken(key))))];
}
