import { randomBytes } from 'node:crypto';
import { ServerRMQ } from '@nestjs/microservices';
import type { AmqpConnectionManager, Channel, ChannelWrapper } from 'amqp-connection-manager';
import { ReplaySubject } from 'rxjs';
import { declareLink } from '#libs/chaos';
import { rabbitAddress, type RabbitSettings } from '#libs/config';
import { messageOf, within } from '#libs/core';
import type { BusOptions } from '../bus-node.js';
import { type BusEvent, MAX_EVENT_BYTES } from '../events.js';
import { type LinkState, packetOf, PUBLISH_TIMEOUT_MS, quietLogger, type Transport } from '../transport.js';

const CLOSE_TIMEOUT_MS = 1000;

/** Unlike Spring's, the queue outlives a lost connection for a while, so that the events of that time wait in it. */
const QUEUE_OPTIONS = { durable: true, expires: 5 * 60_000, maxLength: 1000 };

/** The RabbitMQ transport: Nest's server, with a queue of this instance's own on Spring Cloud Bus's topic exchange. */
export class RabbitServer extends ServerRMQ implements Transport {
  readonly link = new ReplaySubject<LinkState>(1);
  protected override readonly logger;
  private readonly where: string;
  private readonly dropLink: () => void;
  private consuming: Channel | undefined;
  private publishing: ChannelWrapper | undefined;
  private isClosed = false;

  constructor(
    settings: RabbitSettings,
    private readonly exchange: string,
    private readonly bus: BusOptions,
  ) {
    const { url, where } = rabbitAddress(settings);
    super({
      urls: [url],
      exchange,
      exchangeType: 'topic',
      routingKey: '#',
      queue: `${exchange}.anonymous.${randomBytes(16).toString('base64url')}`,
      queueOptions: QUEUE_OPTIONS,
      noAck: true,
      maxMessageSize: MAX_EVENT_BYTES,
      socketOptions: { reconnectTimeInSeconds: 1, heartbeatIntervalInSeconds: 10 },
      deserializer: { deserialize: packetOf },
    });
    this.dropLink = declareLink('rabbitmq', () => [url]);
    this.logger = quietLogger(bus.log);
    this.where = where;
  }

  override listen(callback: () => void): Promise<void> {
    for (const news of ['disconnect', 'connectFailed']) {
      this.on(news as 'disconnect', (...[failure]: unknown[]) => this.lose((failure as { err?: unknown }).err));
    }
    // Nest's own callback waits for the broker.
    return super.listen((error) => error && this.lose(error)).then(callback);
  }

  /** Nest calls it after every connect, and when the queue has been deleted. */
  override async setupChannel(channel: Channel, callback: () => void): Promise<void> {
    if (this.isClosed) return;
    await super.setupChannel(channel, callback);
    this.consuming = channel;
    this.link.next({ where: this.where });
  }

  publish(event: BusEvent): Promise<unknown> {
    this.publishing ??= this.unwrap<AmqpConnectionManager>().createChannel({ json: true });
    const options = { contentType: 'application/json', persistent: true, timeout: PUBLISH_TIMEOUT_MS };
    return this.publishing.publish(this.exchange, this.exchange, event, options);
  }

  override async close(): Promise<void> {
    this.isClosed = true;
    this.dropLink();
    const leave = async (): Promise<void> => {
      await this.consuming?.deleteQueue(this.queue);
      await super.close();
    };
    const leaving = leave().catch((error) => void this.logger.error(error));
    await within(this.bus.clock, CLOSE_TIMEOUT_MS, leaving, () => undefined);
  }

  private lose(error: unknown): void {
    this.consuming = undefined;
    if (!this.isClosed) this.link.next({ problem: `${this.where}: ${messageOf(error)}` });
  }
}
