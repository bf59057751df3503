import { Injectable } from '@nestjs/common';
import { Meters } from '#libs/nest';
import { Watchers } from './api/watchers.js';
import { Registry } from './leases/registry.js';

@Injectable()
export class RegistryMeters {
  constructor(meters: Meters, registry: Registry, watchers: Watchers) {
    const gauge = (name: string, description: string, read: () => number): void =>
      meters.add({ kind: 'gauge', name: `eureka.server.${name}`, description, read: () => [{ value: read() }] });
    gauge('instances', 'Leases held', () => registry.size);
    gauge('renewals', 'Heartbeats in the last minute', () => registry.preservation.heartbeats.total());
    gauge('self.preservation', '1 while nobody is evicted', () => Number(registry.preservation.active));
    gauge('watchers', 'Clients waiting for a push', () => watchers.count);
  }
}
