import { describeFault, type Fault, type FaultReport } from '#libs/chaos';
import type { FaultTarget } from '#libs/console-api';
import { sumOf } from '#libs/core';
import { appNameOf, serviceNameOf } from '#libs/sandbox';
import { byAddress } from './address.js';
import { mayHold, targetOfLink } from './fault-aim.js';
import type { RemoteInstance } from './remote-instance.js';
import type { TrackedFault } from './tracked-fault.js';

interface FaultAtInstance {
  readonly address: string;
  /** `unreachable`: it had the fault when it last answered. `missing`: it should have it, or had it, and has not. */
  readonly state: 'active' | 'unreachable' | 'missing';
  readonly hits: number;
}

export type FaultView = FaultReport & {
  readonly service: string;
  /** The summary without the caller and the link, for a fault that has either. */
  readonly effect?: string;
  readonly instances: readonly FaultAtInstance[];
};

export const keyOf = ({ service, id }: FaultView): string => `${service} ${id}`;

export function targetOf({ location: { service, address }, state, problem, faults }: RemoteInstance): FaultTarget {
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
    links: enabled ? (faults?.links ?? []) : [],
    linkProblems: faults?.linkProblems ?? {},
    reason: reason && `It ${reason}`,
  };
}

/** With the caller's short name, which an instance does not know. */
function wordsFor(fault: Fault): { summary: string; effect?: string } {
  const summary = describeFault({ ...fault, from: fault.from && appNameOf(fault.from) });
  return fault.from || fault.link ? { summary, effect: describeFault(fault, { namesParties: false }) } : { summary };
}

/** A file may have called its parties by any of their names. */
function viewOf(report: FaultReport, holder: string, remotes: readonly RemoteInstance[]): FaultView {
  const { link, from } = report;
  const view = { ...report, service: link ? targetOfLink(link, remotes) : holder, instances: [] };
  return from || link ? { ...view, from: from && serviceNameOf(from), ...wordsFor(view) } : view;
}

/** What a tracked fault looks like when no instance has it. */
export function bareView(tracked: TrackedFault): FaultView {
  const { id, fault, remainingMs } = tracked;
  const instances = [...tracked.hits].map(([address, hits]) => ({ address, state: 'missing' as const, hits }));
  const hits = sumOf(instances, (each) => each.hits);
  return { id, ...fault, ...wordsFor(fault), remainingMs, hits, instances };
}

/** The faults as the instances report them, whoever added them. A tracked fault only adds the places where it is missing. */
export function faultViews(
  remotes: readonly RemoteInstance[],
  trackedFaults: ReadonlyMap<string, TrackedFault>,
): FaultView[] {
  const views = new Map<string, FaultView>();
  for (const tracked of trackedFaults.values()) {
    const view = bareView(tracked);
    const lacking = (tracked.spreads ? remotes : [])
      .filter((remote) => remote.state !== 'gone' && mayHold(remote, view))
      .filter(({ location }) => !tracked.hits.has(location.address))
      .map(({ location }) => ({ address: location.address, state: 'missing' as const, hits: 0 }));
    views.set(keyOf(view), { ...view, instances: [...view.instances, ...lacking] });
  }
  for (const remote of remotes) {
    const { service, address } = remote.location;
    for (const report of remote.liveFaults) {
      const fresh = viewOf(report, service, remotes);
      const view = views.get(keyOf(fresh)) ?? fresh;
      const hits = Math.max(report.hits, view.instances.find((other) => other.address === address)?.hits ?? 0);
      const here = { address, state: remote.state === 'answering' ? 'active' : 'unreachable', hits } as const;
      const instances = [...view.instances.filter((other) => other.address !== address), here].sort(byAddress);
      const remainingMs = Math.max(view.remainingMs, report.remainingMs);
      views.set(keyOf(view), { ...view, remainingMs, instances, hits: sumOf(instances, (each) => each.hits) });
    }
  }
  return [...views.values()].filter(
    ({ id, instances }) => trackedFaults.get(id)?.spreads || instances.some(({ state }) => state !== 'missing'),
  );
}
