import { type InstanceStatus, readInstance, STATUSES } from '#libs/discovery';
import type { Lease } from '../leases/lease.js';
import type { Origin } from '../leases/registry.js';
import { applyBatch } from '../peers/apply-batch.js';
import { type Action, batchRequest, LOOP_DETECTED, NODE_HEADER, REPLICATION_HEADER } from '../peers/batch.js';
import type { RegistryNode } from '../registry-node.js';
import { type Call, NOT_FOUND, OK, parameter, refusal, type Reply, type Route } from './exchange.js';
import { readBody } from './read-body.js';
import { documentReply, formatFor, renderInstance } from './rendering.js';

const MAX_INSTANCE_BYTES = 64 * 1024;
/** Room for a peer's batch of the largest instances. */
const MAX_BATCH_BYTES = 32 * 1024 * 1024;
/** Eureka and Tarmac both send 250 at most. */
const MAX_BATCH_CHANGES = 1000;

const originOf = ({ headers }: Call): Origin => (headers[REPLICATION_HEADER] === 'true' ? 'peer' : 'client');
const statusNamed = (name: string | undefined): InstanceStatus | undefined => STATUSES.find((one) => one === name);

/** Eureka answers 500 here, so that is what its clients expect. */
const badStatus = (value: string | undefined): Reply =>
  refusal(500, `value is ${JSON.stringify(value) ?? 'missing'}, but must be one of ${STATUSES.join(', ')}`);

/** The operations that change leases. */
export function writeRoutes({ registry, cluster, log }: RegistryNode): Route[] {
  const onLease =
    (handle: (call: Call, lease: Lease) => Reply | Promise<Reply>): Route['handle'] =>
    (call) => {
      const lease = registry.find(call.app, call.id);
      return lease ? handle(call, lease) : NOT_FOUND;
    };

  async function share(call: Call, action: Action, lease: Lease): Promise<Reply> {
    if (originOf(call) === 'client') await cluster.share(action, lease);
    return OK;
  }

  async function register(call: Call): Promise<Reply> {
    const body = await readBody(call, MAX_INSTANCE_BYTES);
    const info = readInstance(typeof body === 'object' && body && 'instance' in body ? body.instance : undefined);
    if (info.app !== call.app) return refusal(400, `Mismatched appName, expecting ${call.app} but was ${info.app}`);
    await share(call, 'Register', registry.register(info, originOf(call)));
    return { status: 204 };
  }

  function heartbeat(call: Call, lease: Lease): Reply {
    const origin = originOf(call);
    const stamp = parameter(call, 'lastDirtyTimestamp');
    const lastDirtyTimestamp = stamp === undefined ? undefined : Number(stamp);
    if (Number.isNaN(lastDirtyTimestamp)) {
      return refusal(400, `lastDirtyTimestamp is ${JSON.stringify(stamp)}, but must be a number`);
    }
    const overriddenStatus = statusNamed(parameter(call, 'overriddenstatus'));
    const renewal = registry.renew(lease, { origin, lastDirtyTimestamp, overriddenStatus });
    if (renewal === 'register-again') return NOT_FOUND;
    if (origin === 'client') cluster.shareHeartbeat(lease);
    if (renewal === 'renewed') return OK;
    const format = formatFor(call);
    return { ...documentReply(format, renderInstance(lease, format)), status: 409 };
  }

  function cancel(call: Call, lease: Lease): Promise<Reply> {
    registry.remove(lease, 'cancelled');
    return share(call, 'Cancel', lease);
  }

  function setOverride(call: Call, lease: Lease): Reply | Promise<Reply> {
    const value = parameter(call, 'value');
    const status = statusNamed(value);
    if (!status) return badStatus(value);
    registry.override(lease, status);
    return share(call, 'StatusUpdate', lease);
  }

  function clearOverride(call: Call, lease: Lease): Reply | Promise<Reply> {
    const value = parameter(call, 'value');
    const status = statusNamed(value ?? 'UNKNOWN');
    if (!status) return badStatus(value);
    registry.clearOverride(lease, status);
    return share(call, 'DeleteStatusOverride', lease);
  }

  function mergeMetadata(call: Call, lease: Lease): Reply | Promise<Reply> {
    const keys = Object.keys(call.query).filter((key) => key !== '@class');
    const added = Object.fromEntries(keys.map((key) => [key, parameter(call, key) ?? '']));
    const metadata = { ...lease.info.metadata, ...added };
    if (Buffer.byteLength(JSON.stringify(metadata)) > MAX_INSTANCE_BYTES) {
      return refusal(413, `The metadata would be larger than the limit of ${MAX_INSTANCE_BYTES} bytes`);
    }
    return share(call, 'Register', registry.register({ ...lease.info, metadata }, 'client'));
  }

  async function replicate(call: Call): Promise<Reply> {
    if (call.headers[NODE_HEADER] === cluster.nodeId) return refusal(LOOP_DETECTED, 'This registry is the sender');
    const batch = batchRequest.safeParse(await readBody(call, MAX_BATCH_BYTES));
    if (!batch.success) return refusal(400, 'The body must be {"replicationList": [...]}');
    if (batch.data.replicationList.length > MAX_BATCH_CHANGES) {
      return refusal(413, `The batch holds more than the limit of ${MAX_BATCH_CHANGES} changes`);
    }
    const responseList = applyBatch(registry, batch.data.replicationList, log);
    return documentReply({ syntax: 'json', compact: false }, JSON.stringify({ responseList }));
  }

  return [
    { method: 'PUT', path: 'apps/:app/:id', handle: onLease(heartbeat) },
    { method: 'POST', path: 'apps/:app', handle: register },
    { method: 'DELETE', path: 'apps/:app/:id', handle: onLease(cancel) },
    { method: 'PUT', path: 'apps/:app/:id/status', handle: onLease(setOverride) },
    { method: 'DELETE', path: 'apps/:app/:id/status', handle: onLease(clearOverride) },
    { method: 'PUT', path: 'apps/:app/:id/metadata', handle: onLease(mergeMetadata) },
    { method: 'POST', path: 'peerreplication/batch', handle: replicate },
    { method: 'PUT', path: 'asg/:id/status', handle: () => refusal(400, 'Scaling groups exist only on AWS') },
  ];
}
