import { type Logger, messageOf } from '#libs/core';
import { readInstance, writeInstance } from '#libs/discovery';
import type { Registry } from '../leases/registry.js';
import { type BatchItem, batchItem, type ItemResult } from './batch.js';

function apply(registry: Registry, item: BatchItem): ItemResult {
  if (item.action === 'Register') {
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
