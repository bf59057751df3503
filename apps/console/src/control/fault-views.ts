import { describeFault, type FaultKind, type FaultReport } from '#libs/chaos';
import { appNameOf } from '#libs/sandbox';
import { sumOf } from '#libs/stats';
import type { Member } from './member.js';
import type { StandingOrder } from './standing-order.js';

interface FaultAtInstance {
  readonly address: string;
  /** `unreachable`: it had the fault when it last answered. `missing`: it should have it, or had it, and has not. */
  readonly state: 'active' | 'unreachable' | 'missing';
  readonly hits: number;
}

export type FaultView = FaultReport & { readonly service: string; readonly instances: readonly FaultAtInstance[] };

export interface Target {
  readonly service: string;
  readonly app: string;
  readonly address: string;
  readonly reachable: boolean;
  readonly enabled: boolean;
  readonly kinds: readonly FaultKind[];
  readonly reason?: string;
}

export const keyOf = ({ service, id }: FaultView): string => `${service} ${id}`;

export function targetOf({ sighting: { service, address }, state, problem, faults }: Member): Target {
  const enabled = faults?.enabled ?? false;
  const reason = problem ?? (enabled ? undefined : 'has faults switched off. Set tarmac.faults.enabled=true');
  const reachable = state === 'answering' || state === 'foreign';
  return {
    service,
    app: appNameOf(service),
    address,
    reachable,
    enabled,
    kinds: enabled ? (faults?.kinds ?? []) : [],
    reason: reason && `It ${reason}`,
  };
}

/** What an order looks like when no instance has it. */
export function bareView(order: StandingOrder): FaultView {
  const { id, fault, remainingMs } = order;
  const instances = [...order.hits].map(([address, hits]) => ({ address, state: 'missing' as const, hits }));
  return withInstances({ id, ...fault, summary: describeFault(fault), remainingMs, hits: 0, instances }, instances);
}

function withInstances(view: FaultView, instances: readonly FaultAtInstance[]): FaultView {
  return { ...view, instances, hits: sumOf(instances, ({ hits }) => hits) };
}

/** The faults as the instances report them, whoever added them. An order only adds the places where it is missing. */
export function faultViews(members: readonly Member[], orders: ReadonlyMap<string, StandingOrder>): FaultView[] {
  const views = new Map<string, FaultView>();
  for (const order of orders.values()) {
    const view = bareView(order);
    const lacking = members
      .filter(
        ({ sighting, state }) =>
          order.spreads && state !== 'gone' && sighting.service === view.service && !order.hits.has(sighting.address),
      )
      .map(({ sighting }) => ({ address: sighting.address, state: 'missing' as const, hits: 0 }));
    views.set(keyOf(view), withInstances(view, [...view.instances, ...lacking]));
  }
  for (const member of members) {
    const { service, address } = member.sighting;
    for (const report of member.liveFaults) {
      const fresh = { ...report, service, instances: [] };
      const view = views.get(keyOf(fresh)) ?? fresh;
      const hits = Math.max(report.hits, view.instances.find((other) => other.address === address)?.hits ?? 0);
      const here = { address, state: member.state === 'answering' ? 'active' : 'unreachable', hits } as const;
      const instances = [...view.instances.filter((other) => other.address !== address), here].sort((a, b) =>
        a.address.localeCompare(b.address, 'en', { numeric: true }),
      );
      views.set(
        keyOf(view),
        withInstances({ ...view, remainingMs: Math.max(view.remainingMs, report.remainingMs) }, instances),
      );
    }
  }
  return [...views.values()].filter(
    ({ id, instances }) => orders.get(id)?.spreads || instances.some(({ state }) => state !== 'missing'),
  );
}
