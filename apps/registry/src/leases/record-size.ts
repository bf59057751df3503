import { getHeapStatistics } from 'node:v8';
import type { InstanceInfo } from '#libs/discovery';

/** What the records may take in all. The rest of the heap is for writing them out. */
export const ROOM_BYTES = Math.min(getHeapStatistics().heap_size_limit / 4, 512 * 2 ** 20);

const FIELD_BYTES = 64;

/** Roughly what a record takes on V8's heap. */
export function bytesOf(info: InstanceInfo): number {
  let bytes = 0;
  for (const map of [info, info.metadata, info.dataCenterInfo.metadata ?? {}]) {
    for (const [key, value] of Object.entries(map)) {
      bytes += FIELD_BYTES + 2 * (typeof value === 'string' ? value.length : 0) + (map === info ? 0 : 2 * key.length);
    }
  }
  return bytes;
}
