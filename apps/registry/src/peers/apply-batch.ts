import { type Logger, messageOf } from '#libs/core';
import { readInstance, writeInstance } from '#libs/discovery';
import type { Registry } from '../leases/registry.js';
import { type BatchItem, batchItem, type ItemResult } from './batch.js';

/** Room for the largest registration, with its defaults filled in and all the metadata that can be added later. */
const MAX_INSTANCE_CHARACTERS = 256 * 1024;

function apply(registry: Registry, item: BatchItem): ItemResult {
  if (item.action === 'Register') {
    if (JSON.stringify(item.instanceInfo ?? null).length > MAX_INSTANCE_CHARACTERS) {
      throw new Error(`its instance is longer than the limit of ${MAX_INSTANCE_CHARACTERS} characters`);
    }
    registry.register(readInstance(item.instanceInfo), 'peer');
    return { statusCode: 200 };
  }
  const lease = registry.find(item.appName.toUpperCase(), item.id);
  if (!lease) return { statusCode: 404 };
  if (item.action === 'Heartbeat') {
    const renewal = registry.renew(lease, {
      origin: 'peer',
      lastDirtyTimestamp: item.lastDirtyTimestamp ?? undefined,
      overriddenStatus: item.overriddenStatus ?? undefined,
    });
    if (renewal === 'peer-is-behind') return { statusCode: 409, responseEntity: writeInstance(lease.snapshot()) };
    return { statusCode: renewal === 'renewed' ? 200 : 404 };
  }
  if (item.action === 'Cancel') registry.remove(lease, 'cancelled');
  else if (item.action === 'DeleteStatusOverride') registry.clearOverride(lease, item.status ?? 'UNKNOWN');
  else if (item.status) registry.override(lease, item.status);
  else throw new Error('a StatusUpdate needs a status');
  return { statusCode: 200 };
}

/** Applies a peer's changes, each on its own. They go no further: every peer tells every other itself. */
export function applyBatch(registry: Registry, items: readonly unknown[], log: Logger): ItemResult[] {
  return items.map((item) => {
    try {
      return apply(registry, batchItem.parse(item));
    } catch (error) {
      log.warn(`Refused a change from a peer: ${messageOf(error).replace(/\s+/g, ' ')}`);
      return { statusCode: 500 };
    }
  });
}
