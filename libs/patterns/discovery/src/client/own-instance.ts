import { isIPv6 } from 'node:net';
import { reachableAddress } from '#libs/core';
import type { InstanceInfo } from '../protocol/instance-info.js';
import { withTokenProof } from '../protocol/token-proof.js';
import type { InstanceSettings } from './settings.js';

/** Where an app listens. */
export interface Listening {
  readonly port: number;
  /** The address that its server is bound to. */
  readonly address: string;
  readonly actuatorPath: string;
}

/** The record under which an app registers. */
export function describeSelf(
  name: string,
  settings: InstanceSettings,
  listening: Listening,
  token?: string,
): InstanceInfo {
  const ipAddr = settings.ipAddress || reachableAddress(listening.address);
  const hostName = (!settings.preferIpAddress && settings.hostname) || ipAddr;
  const port = settings.nonSecurePort ?? listening.port;
  const app = settings.appname || name;
  const actuator = listening.actuatorPath.replace(/\/$/, '');
  const origin = `http://${isIPv6(hostName) ? `[${hostName}]` : hostName}:${port}`;
  const urlOf = (path: string): string => `${origin}/${path.replace(/^\//, '')}`;
  const management = { 'management.port': String(port), 'management.context-path': actuator || '/' };
  return {
    instanceId: settings.instanceId || `${hostName}:${app}:${port}`,
    hostName,
    app: app.toUpperCase(),
    appGroupName: settings.appGroupName,
    ipAddr,
    status: settings.initialStatus,
    overriddenStatus: 'UNKNOWN',
    port: { number: port, enabled: settings.nonSecurePortEnabled },
    securePort: { number: settings.securePort, enabled: settings.securePortEnabled },
    countryId: 1,
    dataCenterInfo: { name: 'MyOwn' },
    leaseInfo: {
      renewalIntervalInSecs: settings.leaseRenewalIntervalInSeconds,
      durationInSecs: settings.leaseExpirationDurationInSeconds,
      registrationTimestamp: 0,
      lastRenewalTimestamp: 0,
      evictionTimestamp: 0,
      serviceUpTimestamp: 0,
    },
    metadata: withTokenProof({ ...management, ...settings.metadataMap }, hostName, token),
    homePageUrl: settings.homePageUrl ?? urlOf(settings.homePageUrlPath),
    statusPageUrl: settings.statusPageUrl ?? urlOf(settings.statusPageUrlPath ?? `${actuator}/info`),
    healthCheckUrl: settings.healthCheckUrl ?? urlOf(settings.healthCheckUrlPath ?? `${actuator}/health`),
    vipAddress: settings.virtualHostName ?? app,
    secureVipAddress: settings.secureVirtualHostName ?? app,
    lastUpdatedTimestamp: 0,
  };
}
