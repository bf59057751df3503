import type { InstanceInfo, Port } from './instance-info.js';

const NO_METADATA = { '@class': 'java.util.Collections$EmptyMap' };

const writePort = ({ number, enabled }: Port): object => ({ $: number, '@enabled': String(enabled) });

/**
 * An instance as Eureka writes it in JSON: `@` marks what XML would make an attribute, and `$` an element's own text.
 * No field may be added, since Spring's client refuses those that it does not know.
 */
export function writeInstance(info: InstanceInfo): Record<string, unknown> {
  const { name, metadata } = info.dataCenterInfo;
  const centerClass = name === 'Amazon' ? 'AmazonInfo' : 'InstanceInfo$DefaultDataCenterInfo';
  return {
    instanceId: info.instanceId,
    hostName: info.hostName,
    app: info.app,
    ipAddr: info.ipAddr,
    sid: info.sid,
    status: info.status,
    overriddenStatus: info.overriddenStatus,
    port: writePort(info.port),
    securePort: writePort(info.securePort),
    countryId: info.countryId,
    dataCenterInfo: { '@class': `com.netflix.appinfo.${centerClass}`, name, metadata },
    leaseInfo: info.leaseInfo,
    metadata: Object.keys(info.metadata).length > 0 ? info.metadata : NO_METADATA,
    appGroupName: info.appGroupName,
    homePageUrl: info.homePageUrl,
    statusPageUrl: info.statusPageUrl,
    healthCheckUrl: info.healthCheckUrl,
    secureHealthCheckUrl: info.secureHealthCheckUrl,
    vipAddress: info.vipAddress,
    secureVipAddress: info.secureVipAddress,
    isCoordinatingDiscoveryServer: 'false',
    lastUpdatedTimestamp: String(info.lastUpdatedTimestamp),
    lastDirtyTimestamp: info.lastDirtyTimestamp?.toString(),
    actionType: info.actionType,
    asgName: info.asgName,
  };
}
