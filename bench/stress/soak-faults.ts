import { setTimeout as delay } from 'node:timers/promises';
import { httpRequest } from '#libs/core';
import type { Drill, StepReport } from './drill.js';
import { labelOf, REDIS, type Rig, type Target, tellConsole } from './rig.js';

export type SoakFault = () => Promise<StepReport>;

const FAULT_MS = 6000;

/** Every kind but `crash`, which would give a process a fresh heap. */
const FAULTS = [
  { service: 'cost-service', latency: '2s' },
  { service: 'cost-service', status: 503, rate: 0.5 },
  { service: 'cost-service', kind: 'hang' },
  { service: 'cost-service', kind: 'database' },
  { service: 'cost-service', kind: 'heartbeats' },
  { service: 'connection-service', kind: 'reset', rate: 0.5 },
  { service: 'connection-service', kind: 'cpu', burn: '20ms' },
  { service: 'frontend', bytesPerSecond: 500 },
  { service: 'gateway', kind: 'reset', rate: 0.3 },
  { service: 'registry', status: 503 },
  { service: 'trace-store', kind: 'hang' },
];

function injected(rig: Rig, drill: Drill, fault: object): SoakFault {
  return () =>
    drill.watch(`fault ${Object.values(fault).join(' ')}`, async () => {
      // Someone watches on the console's page, and closes it afterwards.
      const page = httpRequest(`${rig.sandbox.url('console')}/screen/live`, { timeoutMs: FAULT_MS }).catch(() => {});
      await tellConsole(rig.sandbox, 'POST', 'faults', { ...fault, for: FAULT_MS });
      await Promise.all([delay(FAULT_MS), page]);
    });
}

/** The others see an instance come, die with its lease running, and be forgotten. */
function visitingInstance(rig: Rig, drill: Drill, residents: readonly Target[]): SoakFault {
  const app = 'cost-service';
  return () =>
    drill.watch('a third cost instance comes and is killed', async () => {
      const rows = await rig.command({ action: 'scale', app, count: 3 });
      const visitor = rows.find((row) => !residents.map(labelOf).includes(labelOf(row)));
      if (!visitor) throw new Error('No third instance came');
      await delay(2000);
      await rig.command({ action: 'kill', app, port: visitor.port });
      await rig.command({ action: 'scale', app, count: 2 });
    });
}

/** No Node process that is measured ever ends, since a restart would hide its leaks. The two databases do. */
export function soakFaults(rig: Rig, drill: Drill, targets: readonly Target[]): SoakFault[] {
  const databases = targets.filter(({ app }) => app === 'postgres' || app === REDIS);
  return [
    ...FAULTS.map((fault) => injected(rig, drill, fault)),
    ...targets.map((target) => () => drill.run({ fault: 'freeze', target })),
    ...databases.map((target) => () => drill.run({ fault: 'kill', target })),
    visitingInstance(rig, drill, targets),
  ];
}
