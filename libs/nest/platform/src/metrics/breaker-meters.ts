import type { Breakers } from '#libs/breaker';
import type { Meter } from './meter.js';

export function breakerMeters(breakers: Breakers): Meter[] {
  return [
    {
      name: 'hystrix.execution',
      description: 'Calls through each breaker, by how they ended',
      kind: 'counter',
      read: () =>
        breakers
          .commands()
          .flatMap(({ key, group, totals }) =>
            Object.entries(totals).map(([event, value]) => ({ tags: { key, group, event }, value })),
          ),
    },
    {
      name: 'hystrix.circuit.breaker.open',
      description: '1 while a circuit is open or half open',
      kind: 'gauge',
      read: () =>
        breakers
          .commands()
          .map(({ key, group, state }) => ({ tags: { key, group }, value: Number(state !== 'CLOSED') })),
    },
  ];
}
