import { Settings } from '#libs/config';
import { type Health, silentLogger, systemClock } from '#libs/core';
import { EurekaClient } from '#libs/discovery';
import { onTestFinished } from 'vitest';

/** A real client that follows these registries until the test ends. Its timers are too slow to explain what it sees. */
export function followingClient(name: string, urls: string[], values: object = {}) {
  const settings = Settings.of({
    'eureka.client.service-url.defaultZone': urls.map((url) => `${url}/eureka`).join(),
    'eureka.client.registry-fetch-interval-seconds': 3600,
    'eureka.instance.lease-renewal-interval-in-seconds': 3600,
    'eureka.instance.lease-expiration-duration-in-seconds': 7200,
    ...values,
  });
  const client = new EurekaClient({ name, settings, log: silentLogger, clock: systemClock });
  client.start();
  onTestFinished(() => client.stop());
  return {
    client,
    settings,
    portsOf: (service: string) => client.instances(service).map(({ port }) => port),
    register: (port: number, health = async (): Promise<Health> => ({ status: 'UP' })) =>
      client.register({ port, address: '127.0.0.1', actuatorPath: '/actuator', health }),
  };
}
