import { addressOf } from '#libs/core';
import type { RabbitSettings } from '../bus-settings.js';

/** The URL for the driver, and the broker's name for a log, which has no password in it. */
export function rabbitAddress({ host, port, ssl, username, password, virtualHost }: RabbitSettings): {
  url: string;
  where: string;
} {
  const address = addressOf({ host, port: port ?? (ssl.enabled ? 5671 : 5672) });
  const login = [username, password].map(encodeURIComponent).join(':');
  const url = `${ssl.enabled ? 'amqps' : 'amqp'}://${login}@${address}/${encodeURIComponent(virtualHost)}`;
  return { url, where: `RabbitMQ ${address}` };
}
