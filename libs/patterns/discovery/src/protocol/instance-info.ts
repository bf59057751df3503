export const STATUSES = ['UP', 'DOWN', 'STARTING', 'OUT_OF_SERVICE', 'UNKNOWN'] as const;
export type InstanceStatus = (typeof STATUSES)[number];

export type ActionType = 'ADDED' | 'MODIFIED' | 'DELETED';

export interface Port {
  readonly number: number;
  readonly enabled: boolean;
}

/** The timestamps are epoch milliseconds, and the registry fills them in. */
export interface LeaseInfo {
  readonly renewalIntervalInSecs: number;
  readonly durationInSecs: number;
  readonly registrationTimestamp: number;
  readonly lastRenewalTimestamp: number;
  readonly evictionTimestamp: number;
  readonly serviceUpTimestamp: number;
}

/** Eureka's record of one instance, with its defaults filled in. */
export interface InstanceInfo {
  readonly instanceId?: string;
  readonly hostName: string;
  /** The service's name in upper case. */
  readonly app: string;
  readonly ipAddr: string;
  readonly sid?: string;
  readonly status: InstanceStatus;
  /** `UNKNOWN` means that there is no override. */
  readonly overriddenStatus: InstanceStatus;
  readonly port: Port;
  readonly securePort: Port;
  readonly countryId: number;
  readonly dataCenterInfo: { readonly name: string; readonly metadata?: Readonly<Record<string, string>> };
  readonly leaseInfo: LeaseInfo;
  readonly metadata: Readonly<Record<string, string>>;
  readonly appGroupName?: string;
  readonly homePageUrl?: string;
  readonly statusPageUrl?: string;
  readonly healthCheckUrl?: string;
  readonly secureHealthCheckUrl?: string;
  readonly vipAddress?: string;
  readonly secureVipAddress?: string;
  readonly asgName?: string;
  readonly lastUpdatedTimestamp: number;
  /** When the instance last changed its own record. The higher value wins a conflict. */
  readonly lastDirtyTimestamp?: number;
  readonly actionType?: ActionType;
}

export function idOf(info: InstanceInfo): string {
  return info.instanceId ?? info.dataCenterInfo.metadata?.['instance-id'] ?? info.hostName;
}

/** The path of an instance's lease, relative to a service URL. */
export function leasePath(app: string, id: string): string {
  // The trip through UTF-8 replaces a lone surrogate, which JSON can carry and a URL cannot.
  const escape = (name: string): string => encodeURIComponent(Buffer.from(name).toString()).replaceAll('%3A', ':');
  return `apps/${escape(app)}/${escape(id)}`;
}

/** Eureka's checksum of a registry, such as `DOWN_1_UP_3_`. It is blind to changes that leave the counts equal. */
export function hashcodeOf(counts: ReadonlyMap<string, number>): string {
  return [...counts]
    .filter(([, count]) => count > 0)
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([status, count]) => `${status}_${count}_`)
    .join('');
}

export function countStatuses(instances: Iterable<{ readonly status: string }>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { status } of instances) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
