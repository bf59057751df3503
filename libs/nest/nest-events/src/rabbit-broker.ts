import { type AmqpConnectionManager, type ChannelWrapper, connect } from 'amqp-connection-manager';
import type { ConfirmChannel, ConsumeMessage } from 'amqplib';
import { ReplaySubject } from 'rxjs';
import { type LinkState, PREFETCH, PUBLISH_TIMEOUT_MS, type QueuedEvent, type QueueSubscription } from '#libs/bus';
import { messageOf } from '#libs/core';
import type { Broker, Receiver } from './broker.js';

const EXCHANGE = 'tarmac.events';
/** When it is full, the oldest event goes. */
const QUEUE_OPTIONS = { durable: true, maxLength: 100_000 };

function eventOf({ fields, content, properties }: ConsumeMessage): QueuedEvent {
  const texts = Object.entries(properties.headers ?? {}).filter(([, value]) => typeof value === 'string');
  return { pattern: fields.routingKey, body: content.toString(), headers: Object.fromEntries(texts) };
}

/** One topic exchange, with the pattern as the routing key, and a durable queue for each service. */
export class RabbitBroker implements Broker {
  readonly system = 'rabbitmq';
  readonly link = new ReplaySubject<LinkState>(1);
  private connection: AmqpConnectionManager | undefined;
  private channel: ChannelWrapper | undefined;

  constructor(
    private readonly url: string,
    private readonly where: string,
  ) {}

  open(subscription: QueueSubscription, receive: Receiver): void {
    const setup = async (channel: ConfirmChannel): Promise<void> => {
      await channel.assertExchange(EXCHANGE, 'topic', { durable: true });
      if (subscription.patterns.length > 0) await this.consume(channel, subscription, receive);
      this.link.next({ where: this.where });
    };
    this.connection = connect(this.url, { reconnectTimeInSeconds: 1, heartbeatIntervalInSeconds: 10 });
    this.connection.on('disconnect', ({ err }) => this.lose(err)).on('connectFailed', ({ err }) => this.lose(err));
    this.channel = this.connection.createChannel({ setup, publishTimeout: PUBLISH_TIMEOUT_MS });
    this.channel.on('error', (error) => this.lose(error));
  }

  async publish({ pattern, body, headers }: QueuedEvent): Promise<void> {
    const options = { contentType: 'application/json', persistent: true, headers };
    await this.channel?.publish(EXCHANGE, pattern, Buffer.from(body), options);
  }

  async close(): Promise<void> {
    await this.connection?.close();
  }

  private async consume(channel: ConfirmChannel, wish: QueueSubscription, receive: Receiver): Promise<void> {
    const { queue } = await channel.assertQueue(`${EXCHANGE}.${wish.service}`, QUEUE_OPTIONS);
    for (const pattern of wish.patterns) await channel.bindQueue(queue, EXCHANGE, pattern);
    await channel.prefetch(PREFETCH);
    await channel.consume(queue, (message) => {
      // No message means that the queue was deleted.
      if (!message) return void this.consume(channel, wish, receive).catch((error) => this.lose(error));
      // A channel that has closed takes no ack. The broker has then taken the event back.
      receive(eventOf(message))
        .then((isDone) => isDone && channel.ack(message))
        .catch(() => {});
    });
  }

  private lose(error: unknown): void {
    this.link.next({ problem: `${this.where}: ${messageOf(error)}` });
  }
}
