import type { InstanceStatus } from '#libs/discovery';

const isSettled = (status: InstanceStatus | undefined): status is 'UP' | 'OUT_OF_SERVICE' =>
  status === 'UP' || status === 'OUT_OF_SERVICE';

/**
 * Whose word counts. An instance that says it is not ready is always believed. Otherwise an operator's override wins,
 * and then what the registry already holds. `stored` is left out for a peer, which has applied these rules itself.
 */
export function effectiveStatus(
  reported: InstanceStatus,
  override: InstanceStatus,
  stored: InstanceStatus | undefined,
): InstanceStatus {
  if (!isSettled(reported)) return reported;
  if (override !== 'UNKNOWN') return override;
  return isSettled(stored) ? stored : reported;
}
