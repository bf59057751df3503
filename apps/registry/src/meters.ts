import type { Meter } from '#libs/service';
import type { RegistryNode } from './registry-node.js';

function gauge(name: string, description: string, read: () => number): Meter {
  return { kind: 'gauge', name: `eureka.server.${name}`, description, read: () => [{ value: read() }] };
}

export function registryMeters({ registry, watchers }: RegistryNode): Meter[] {
  const { preservation } = registry;
  return [
    gauge('instances', 'Leases held', () => registry.size),
    gauge('renewals', 'Heartbeats in the last minute', () => preservation.heartbeats.total()),
    gauge('self.preservation', '1 while nobody is evicted', () => Number(preservation.active)),
    gauge('watchers', 'Clients waiting for a push', () => watchers.count),
  ];
}
