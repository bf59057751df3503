import { addressOf } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';

/** How the console names an instance: `host:port`, and under Compose with its container in place of a bare address. */
export function shownAddress({ host, port, metadata }: ServiceInstance): string {
  const container = /^[\w.-]{1,100}$/.exec(metadata['container'] ?? '')?.[0];
  return addressOf({ host: container ?? host, port });
}

const inOrder = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true });
const hostOf = (address: string): string => address.slice(0, address.lastIndexOf(':'));

/** By host, and then by port, so that `cost-service:8085` comes before `cost-service-2:9000`. */
export const byAddress = ({ address: a }: { address: string }, { address: b }: { address: string }): number =>
  inOrder(hostOf(a), hostOf(b)) || inOrder(a, b);
