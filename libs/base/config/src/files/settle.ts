import { type Clock, sleep } from '#libs/core';

/** Longer than an editor leaves a file empty, half written or missing while it saves. */
export const SETTLE_MS = 150;
export const LONGEST_UNREST_MS = 5000;
const LOOK_EVERY_MS = 25;

export interface Sighting {
  /** Changes whenever the file does. */
  readonly mark: string;
  /** When it last changed, by the disk's clock. For a missing file, that is when the nearest folder above it did. */
  readonly changedMs: number;
}

/**
 * Reads a file once it has been left alone for a moment. An old file costs no wait. Undefined if it never comes to rest.
 */
export async function readSettled<Seen extends Sighting, T>(
  look: () => Promise<Seen>,
  read: (seen: Seen) => Promise<T>,
  clock: Clock,
): Promise<{ readonly content: T } | undefined> {
  const deadlineMs = clock.nowMs() + LONGEST_UNREST_MS;
  let seen = await look();
  let restsAtMs = clock.nowMs() + SETTLE_MS - Math.max(0, clock.epochMs() - seen.changedMs);
  for (;;) {
    const restMs = restsAtMs - clock.nowMs();
    if (restMs > 0) await sleep(clock, Math.min(restMs, LOOK_EVERY_MS));
    const result = restMs > 0 ? undefined : { content: await read(seen) };
    const again = await look();
    if (again.mark === seen.mark && result) return result;
    if (again.mark === seen.mark) continue;
    if (clock.nowMs() > deadlineMs) return undefined;
    seen = again;
    restsAtMs = clock.nowMs() + SETTLE_MS;
  }
}
