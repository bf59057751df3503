import { addressOf } from '#libs/core';
import { type Discovery, EurekaClient, type ServiceInstance } from '#libs/discovery';
import { shownAddress } from '../control/address.js';
import { parseClusterExpression } from './cluster-expression.js';
import type { ListedInstance } from './instance-file.js';
import { parseAddress, streamUrl } from './stream-url.js';
import type { ClusterSettings, TurbineSettings } from './turbine-settings.js';

/** A stream to follow. */
export interface Target {
  readonly url: string;
  /** For people: the service, if known, and the address. */
  readonly label: string;
  /** Changes when an instance from the registry is restarted. */
  readonly registeredAtEpochMs?: number;
}

interface Targets {
  readonly byCluster: ReadonlyMap<string, readonly Target[]>;
  /** Clusters that have instances but are not in `clusterConfig`. */
  readonly unserved: ReadonlySet<string>;
}

/** Eureka writes names in upper case and people in lower, so case does not count. */
export const isSameCluster = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function registeredUrl(
  { host, port, secure, metadata }: ServiceInstance,
  cluster: ClusterSettings,
): string | undefined {
  const managementPort = Number(metadata['management.port']);
  const address = parseAddress(`${secure ? 'https' : 'http'}://${addressOf({ host, port: managementPort || port })}`);
  if (address?.pathname !== '/') return undefined;
  if (!cluster.insertPort) address.port = '';
  const actuator = metadata['management.context-path']?.replace(/^\/*/, '/').replace(/\/$/, '');
  return streamUrl(address, cluster.urlSuffix ?? (actuator === undefined ? undefined : `${actuator}/hystrix.stream`));
}

/** Who to follow, from the registry, the fixed lists and the file together. A stream that several name is read once. */
export function findTargets(
  settings: TurbineSettings,
  discovery: Pick<Discovery, 'services' | 'instances'>,
  inFile: readonly ListedInstance[],
): Targets {
  const found = new Map(settings.clusters.map((cluster) => [cluster, new Map<string, Target>()]));
  const unserved = new Set<string>();
  const add = (
    clusterName: string,
    about: Omit<Target, 'url'>,
    urlIn: (cluster: ClusterSettings) => string | undefined,
  ): void => {
    const cluster = settings.clusters.find(({ name }) => isSameCluster(name, clusterName));
    if (!cluster) return void unserved.add(clusterName);
    const url = urlIn(cluster);
    if (url === undefined) return;
    const identity = settings.combineHostPort ? url : new URL(url).hostname;
    if (!found.get(cluster)?.has(identity)) found.get(cluster)?.set(identity, { url, ...about });
  };

  const clusterOf = parseClusterExpression(settings.clusterNameExpression);
  const services = settings.appConfig.includes('*') ? discovery.services() : settings.appConfig;
  for (const instance of services.flatMap((service) => discovery.instances(service.trim().toLowerCase()))) {
    const cluster = clusterOf?.(instance);
    const label = `${instance.serviceId} at ${shownAddress(instance)}`;
    const registeredAtEpochMs = discovery instanceof EurekaClient ? discovery.registeredAtEpochMs(instance) : undefined;
    if (cluster) add(cluster, { label, registeredAtEpochMs }, (its) => registeredUrl(instance, its));
  }

  const fixed = Object.entries(settings.configPropertyBasedDiscovery).flatMap(([cluster, { instances }]) =>
    instances.flatMap((text) => parseAddress(text) ?? []).map((address) => ({ address, cluster })),
  );
  for (const { address, cluster } of [...fixed, ...inFile]) {
    add(cluster, { label: address.host }, ({ urlSuffix }) => streamUrl(address, urlSuffix));
  }
  return { byCluster: new Map([...found].map(([{ name }, targets]) => [name, [...targets.values()]])), unserved };
}
