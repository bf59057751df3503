import { counted, isSecretKey, maskUrl } from '#libs/core';
import { leasePath } from '#libs/discovery';
import { groupByApp } from '../api/rendering.js';
import type { ChangeKind } from '../leases/change-log.js';
import type { Lease } from '../leases/lease.js';
import type { Registry } from '../leases/registry.js';
import type { Cluster } from '../peers/cluster.js';
import type { Peer } from '../peers/peer.js';

const MAX_ROWS = 200;
const SHOWN_CHANGES = 10;

const CHANGE_WORDS: Readonly<Record<ChangeKind, string>> = {
  registered: 'registered',
  updated: 'registered again',
  overridden: 'status overridden',
  released: 'override lifted',
  cancelled: 'left',
  evicted: 'evicted: its lease ended',
};

const grouped = (count: number): string => count.toLocaleString('en-US');

function spanOf(durationMs: number): string {
  const seconds = Math.floor(durationMs / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

function rowOf(lease: Lease): object {
  const { info, durationMs } = lease;
  const remainingMs = Math.max(Math.round(lease.remainingMs()), 0);
  const { statusPageUrl = '', securePort, port } = info;
  const labels = Object.entries(info.metadata).filter(([key]) => !key.startsWith('management.') && !isSecretKey(key));
  return {
    id: lease.id,
    path: `eureka/${leasePath(info.app, lease.id)}`,
    // Whoever registers chooses this URL, and `javascript:` must not become a link.
    link: /^https?:\/\//i.test(statusPageUrl) ? statusPageUrl : undefined,
    address: `${info.hostName}:${(securePort.enabled ? securePort : port).number}`,
    labels: labels.slice(0, 8).map(([key, value]) => `${key}=${value}`.slice(0, 60)),
    status: info.status,
    overridden: info.overriddenStatus !== 'UNKNOWN',
    durationMs,
    remainingMs,
    remainingSeconds: Math.ceil(remainingMs / 1000),
    renewalMs: info.leaseInfo.renewalIntervalInSecs * 1000,
  };
}

function peerOf({ url, state, backlog }: Peer): object {
  const problem = state.kind === 'unreachable' ? `${state.reason}; ${counted(backlog, 'change')} waiting` : undefined;
  return { url: maskUrl(url), state: state.kind, problem };
}

/** What the status page shows. `filter` keeps the instances whose service or id contains it. */
export function statusView(registry: Registry, cluster: Cluster, watchers: number, filter: string): object {
  const { preservation, changes } = registry;
  const all = registry.leases();
  const wanted = filter.trim().toLowerCase();
  const matching = all.filter(({ key }) => key.toLowerCase().includes(wanted));
  matching.sort((left, right) => (left.key < right.key ? -1 : 1));
  const totals = groupByApp(all);
  const apps = [...groupByApp(matching.slice(0, MAX_ROWS))].map(([name, leases]) => ({
    name,
    up: totals.get(name)?.filter(({ info }) => info.status === 'UP').length,
    total: totals.get(name)?.length,
    rows: leases.map(rowOf),
  }));
  return {
    version: `${cluster.nodeId}:${changes.version}`,
    filter,
    apps,
    hidden: matching.length > MAX_ROWS && grouped(matching.length - MAX_ROWS),
    uptime: spanOf(cluster.uptimeMs),
    services: grouped(totals.size),
    instances: grouped(all.length),
    watchers: grouped(watchers),
    heartbeats: grouped(preservation.heartbeats.total()),
    threshold: grouped(preservation.threshold),
    preservation: preservation.active ? 'Active' : preservation.enabled ? 'Ready' : 'Off',
    preserving: preservation.active && all.length > 0,
    peers: cluster.peers.map(peerOf),
    changes: changes.latest(SHOWN_CHANGES).map(({ kind, lease, ageMs }) => ({
      kind,
      words: CHANGE_WORDS[kind],
      id: lease.id,
      ago: spanOf(ageMs),
    })),
  };
}
