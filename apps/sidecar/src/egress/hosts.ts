import { addressOf } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import type { Reply } from '#libs/proxy';

export const originOf = (instance: ServiceInstance): string =>
  `${instance.secure ? 'https' : 'http'}://${addressOf(instance)}`;

/** The instances of a service, as Spring Cloud Netflix's sidecar lists them at `/hosts/<service>`. */
export function hostsReply(instances: readonly ServiceInstance[]): Reply {
  const hosts = instances.map((instance) => {
    const { host, port, secure, serviceId, metadata } = instance;
    return { host, port, secure, uri: originOf(instance), serviceId: serviceId.toUpperCase(), metadata };
  });
  return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from(JSON.stringify(hosts)) };
}
