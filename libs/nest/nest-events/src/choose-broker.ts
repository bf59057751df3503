import { type BusOptions, rabbitAddress, rabbitSettings } from '#libs/bus';
import type { Links } from '#libs/nest';
import type { Broker } from './broker.js';
import { HubBroker } from './hub-broker.js';
import { LocalBroker } from './local-broker.js';

/** The same choice as the bus makes. The AMQP driver is loaded only if it is needed. */
export async function chooseBroker(options: BusOptions, links: Links): Promise<Broker> {
  const { settings } = options;
  const rabbit = settings.bind(rabbitSettings);
  if (!rabbit.host)
    return settings.get('spring.cloud.config.enabled') === 'false' ? new LocalBroker() : new HubBroker(options);
  const { url, where } = rabbitAddress(rabbit);
  links.declare('rabbitmq', url);
  const { RabbitBroker } = await import('./rabbit-broker.js');
  return new RabbitBroker(url, where);
}
