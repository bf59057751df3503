import { Injectable } from '@nestjs/common';
import { type InstanceStatus, readInstance, STATUSES } from '#libs/discovery';
import { HttpError } from '#libs/nest';
import type { Lease } from '../leases/lease.js';
import { type Origin, Registry } from '../leases/registry.js';
import type { Action } from '../peers/batch.js';
import { Cluster } from '../peers/cluster.js';
import { notFound } from './eureka-error.filter.js';
import type { InstanceRequest } from './instance-request.js';

export const MAX_INSTANCE_BYTES = 64 * 1024;

const statusNamed = (name: string | null): InstanceStatus | undefined => STATUSES.find((one) => one === name);

/** Eureka answers 500 to a wrong one, so that is what its clients expect. */
function requiredStatus(value: string | null): InstanceStatus {
  const status = statusNamed(value);
  if (status) return status;
  const given = value === null ? 'missing' : JSON.stringify(value);
  throw new HttpError(500, `value is ${given}, but must be one of ${STATUSES.join(', ')}`);
}

/** Changes a lease here, and tells the peers unless the change came from one. */
@Injectable()
export class InstancesService {
  constructor(
    private readonly registry: Registry,
    private readonly cluster: Cluster,
  ) {}

  register({ app, origin }: InstanceRequest, body: unknown): Promise<void> {
    const info = readInstance(typeof body === 'object' && body && 'instance' in body ? body.instance : undefined);
    if (info.app !== app) throw new HttpError(400, `Mismatched appName, expecting ${app} but was ${info.app}`);
    return this.share('Register', this.registry.register(info, origin), origin);
  }

  /** Returns the lease if the sender is a peer whose own record of it is older. */
  renew({ app, id, query, origin }: InstanceRequest): Lease | undefined {
    const lease = this.registry.find(app, id) ?? notFound();
    const stamp = query.get('lastDirtyTimestamp');
    const lastDirtyTimestamp = stamp === null ? undefined : Number(stamp);
    if (Number.isNaN(lastDirtyTimestamp)) {
      throw new HttpError(400, `lastDirtyTimestamp is ${JSON.stringify(stamp)}, but must be a number`);
    }
    const overriddenStatus = statusNamed(query.get('overriddenstatus'));
    const renewal = this.registry.renew(lease, { origin, lastDirtyTimestamp, overriddenStatus });
    if (renewal === 'register-again') notFound();
    if (origin === 'client') this.cluster.shareHeartbeat(lease);
    return renewal === 'peer-is-behind' ? lease : undefined;
  }

  cancel({ app, id, origin }: InstanceRequest): Promise<void> {
    const lease = this.registry.find(app, id) ?? notFound();
    this.registry.remove(lease, 'cancelled');
    return this.share('Cancel', lease, origin);
  }

  override({ app, id, query, origin }: InstanceRequest): Promise<void> {
    const lease = this.registry.find(app, id) ?? notFound();
    this.registry.override(lease, requiredStatus(query.get('value')));
    return this.share('StatusUpdate', lease, origin);
  }

  clearOverride({ app, id, query, origin }: InstanceRequest): Promise<void> {
    const lease = this.registry.find(app, id) ?? notFound();
    this.registry.clearOverride(lease, requiredStatus(query.get('value') ?? 'UNKNOWN'));
    return this.share('DeleteStatusOverride', lease, origin);
  }

  mergeMetadata({ app, id, query, origin }: InstanceRequest): Promise<void> {
    const { info } = this.registry.find(app, id) ?? notFound();
    const keys = [...query.keys()].filter((key) => key !== '@class');
    const metadata = { ...info.metadata, ...Object.fromEntries(keys.map((key) => [key, query.get(key) ?? ''])) };
    if (Buffer.byteLength(JSON.stringify(metadata)) > MAX_INSTANCE_BYTES) {
      throw new HttpError(413, `The metadata would be larger than the limit of ${MAX_INSTANCE_BYTES} bytes`);
    }
    return this.share('Register', this.registry.register({ ...info, metadata }, 'client'), origin);
  }

  private async share(action: Action, lease: Lease, origin: Origin): Promise<void> {
    if (origin === 'client') await this.cluster.share(action, lease);
  }
}
