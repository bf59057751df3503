import { countStatuses, hashcodeOf, PUSH } from '#libs/discovery';
import type { Lease } from '../leases/lease.js';
import type { RegistryNode } from '../registry-node.js';
import { type Call, NOT_FOUND, parameter, refusal, type Reply, type Route } from './exchange.js';
import { ListingCache } from './listing-cache.js';
import * as render from './rendering.js';
import { serverStatus } from './server-status.js';
import { MAX_WATCHERS } from './watchers.js';

const LONGEST_WATCH_SECONDS = 60;

const acceptsGzip = ({ headers }: Call): boolean =>
  /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(headers['accept-encoding'] ?? '');

/** The operations that look instances up. */
export function readRoutes(node: RegistryNode): Route[] {
  const { registry, cluster, watchers, settings } = node;
  const { changes } = registry;
  const cache = new ListingCache(changes, node.clock);

  const whenReadable =
    (handle: Route['handle']): Route['handle'] =>
    (call) =>
      cluster.readable ? handle(call) : refusal(403, 'This registry has not been able to copy a peer yet');

  async function list(call: Call, name: string, version: number, leases: () => Lease[]): Promise<Reply> {
    const format = render.formatFor(call);
    const zipped = acceptsGzip(call);
    const headers = {
      [PUSH.cursorHeader]: `${cluster.nodeId}:${changes.version}`,
      [PUSH.ageHeader]: String(Math.ceil(cluster.ageMs)),
      ...(zipped && { 'content-encoding': 'gzip' }),
    };
    const body = await cache.get(name, format, zipped, () => ({
      version,
      hashcode: registry.hashcode,
      leases: leases(),
    }));
    return render.documentReply(format, body, headers);
  }

  const everything = (call: Call): Promise<Reply> => list(call, 'all', 1, () => registry.leases());

  const changesSince = (call: Call, version: number): Promise<Reply> =>
    list(call, `since ${version}`, changes.version, () => changes.since(version));

  function delta(call: Call): Reply | Promise<Reply> {
    if (settings.current.disableDelta) return refusal(403, 'Deltas are off: eureka.server.disable-delta is true');
    return changesSince(call, changes.sweep());
  }

  async function watch(call: Call): Promise<Reply> {
    const [nodeId, position] = (parameter(call, 'since') ?? '').split(':');
    const version = Number(position);
    const isKnown = (): boolean => nodeId === cluster.nodeId && changes.knows(version);
    const seconds = Number(parameter(call, 'wait') ?? 20);
    if (!(seconds >= 0 && seconds <= LONGEST_WATCH_SECONDS)) {
      return refusal(400, `wait must be from 0 to ${LONGEST_WATCH_SECONDS} seconds`);
    }
    if (isKnown() && version === changes.version) {
      if (watchers.count >= MAX_WATCHERS) return refusal(429, `${MAX_WATCHERS} clients are watching; poll instead`);
      const end = await watchers.wait(seconds * 1000, call.onHangUp);
      if (end === 'closed') return { status: 503, headers: { connection: 'close' } };
    }
    return isKnown() ? changesSince(call, version) : refusal(410, 'This cursor is not known here; fetch /apps again');
  }

  function application(call: Call): Reply {
    const leases = registry.leasesOf(call.app);
    if (leases.length === 0) return NOT_FOUND;
    const format = render.formatFor(call);
    return render.documentReply(format, render.renderApplication(call.app, leases, format));
  }

  function instance(call: Call, lease: Lease | undefined): Reply {
    if (!lease || (lease.remainingMs() <= 0 && !registry.preservation.active)) return NOT_FOUND;
    const format = { ...render.formatFor(call), compact: false };
    return render.documentReply(format, render.renderInstance(lease, format));
  }

  function byAddress(call: Call, field: 'vipAddress' | 'secureVipAddress'): Reply {
    const leases = registry.leases(({ info }) => info[field]?.split(',').includes(call.id) ?? false);
    const hashcode = hashcodeOf(countStatuses(leases.map(({ info }) => info)));
    const format = render.formatFor(call);
    return render.documentReply(format, render.renderApplications({ version: -1, hashcode, leases }, format));
  }

  return [
    { method: 'GET', path: 'apps', handle: whenReadable(everything) },
    { method: 'GET', path: 'apps/delta', handle: whenReadable(delta) },
    { method: 'GET', path: 'apps/:app', handle: whenReadable(application) },
    { method: 'GET', path: 'apps/:app/:id', handle: (call) => instance(call, registry.find(call.app, call.id)) },
    { method: 'GET', path: 'instances/:id', handle: (call) => instance(call, registry.findById(call.id)) },
    { method: 'GET', path: 'vips/:id', handle: whenReadable((call) => byAddress(call, 'vipAddress')) },
    { method: 'GET', path: 'svips/:id', handle: whenReadable((call) => byAddress(call, 'secureVipAddress')) },
    { method: 'GET', path: PUSH.path, handle: whenReadable(watch) },
    { method: 'GET', path: 'status', handle: (call) => serverStatus(node, call) },
  ];
}
