import 'reflect-metadata';
import { randomBytes } from 'node:crypto';
import type { Logger as NestLogger } from '@nestjs/common';
import { ServerRMQ } from '@nestjs/microservices/server/server-rmq.js';
import type { ChannelWrapper } from 'amqp-connection-manager';
import { addressOf, messageOf, sleep } from '#libs/core';
import type { RabbitSettings } from '../bus-settings.js';
import { type BusEvent, MAX_EVENT_BYTES } from '../events.js';
import type { MemberParts } from '../member.js';
import { quietLogger } from '../quiet-logger.js';
import { PUBLISH_TIMEOUT_MS, type Receiver, type Transport } from '../transport.js';

const EVERY_EVENT = 'event';
const CLOSE_TIMEOUT_MS = 1000;

/** Unlike Spring's, the queue outlives a lost connection for a while, so that the events of that time wait in it. */
const QUEUE_OPTIONS = { durable: true, expires: 5 * 60_000, maxLength: 1000 };

function brokerOf({ host, port, ssl }: RabbitSettings): { scheme: string; address: string } {
  const address = addressOf({ host, port: port ?? (ssl.enabled ? 5671 : 5672) });
  return { scheme: ssl.enabled ? 'amqps' : 'amqp', address };
}

function urlOf(rabbit: RabbitSettings): string {
  const { scheme, address } = brokerOf(rabbit);
  const [name, password, virtualHost] = [rabbit.username, rabbit.password, rabbit.virtualHost].map(encodeURIComponent);
  return `${scheme}://${name}:${password}@${address}/${virtualHost}`;
}

/** Nest's RabbitMQ server on Spring Cloud Bus's topic exchange. Events are sent on the channel that it listens on. */
export class RabbitTransport extends ServerRMQ implements Transport {
  protected override readonly logger: NestLogger;
  private readonly where: string;
  private readonly firstAttempt: Promise<void>;
  private isUp = false;
  private isClosed = false;
  private endFirstAttempt = (): void => {};

  constructor(
    rabbit: RabbitSettings,
    private readonly exchange: string,
    private readonly receiver: Receiver,
    private readonly parts: MemberParts,
  ) {
    super({
      urls: [urlOf(rabbit)],
      exchange,
      exchangeType: 'topic',
      routingKey: '#',
      queue: `${exchange}.anonymous.${randomBytes(16).toString('base64url')}`,
      queueOptions: QUEUE_OPTIONS,
      noAck: true,
      maxMessageSize: MAX_EVENT_BYTES,
      socketOptions: { reconnectTimeInSeconds: 1, heartbeatIntervalInSeconds: 10 },
      // Spring sends the bare event, without Nest's envelope of pattern and data.
      deserializer: { deserialize: (data: unknown) => ({ pattern: EVERY_EVENT, data }) },
    });
    this.logger = quietLogger(parts.log);
    this.where = `RabbitMQ ${brokerOf(rabbit).address}`;
    this.firstAttempt = new Promise((resolve) => (this.endFirstAttempt = resolve));
    this.addHandler(EVERY_EVENT, (message) => Promise.resolve(receiver.onMessage(message)), true);
    for (const news of ['disconnect', 'connectFailed']) {
      this.on(news as 'disconnect', (...[failure]: unknown[]) => this.lose((failure as { err?: unknown }).err));
    }
    void this.listen((error) => error && this.lose(error));
  }

  /** Nest calls it after every connect, and when the queue has been deleted. */
  override async setupChannel(channel: unknown, callback: () => void): Promise<void> {
    if (this.isClosed) return;
    await super.setupChannel(channel, callback);
    this.isUp = true;
    this.receiver.onConnected(this.where);
    this.endFirstAttempt();
  }

  async publish(event: BusEvent): Promise<void> {
    if (!this.isUp) await Promise.race([this.firstAttempt, sleep(this.parts.clock, PUBLISH_TIMEOUT_MS)]);
    if (!this.isUp) throw new Error(`${this.where} is not connected`);
    const options = { contentType: 'application/json', persistent: true, timeout: PUBLISH_TIMEOUT_MS };
    await (this.channel as ChannelWrapper).publish(
      this.exchange,
      this.exchange,
      Buffer.from(JSON.stringify(event)),
      options,
    );
  }

  override async close(): Promise<void> {
    this.isClosed = true;
    const leave = async (): Promise<void> => {
      if (this.isUp) await (this.channel as ChannelWrapper).deleteQueue(this.queue);
      await super.close();
    };
    await Promise.race([leave().catch((error) => this.logger.error(error)), sleep(this.parts.clock, CLOSE_TIMEOUT_MS)]);
  }

  private lose(error: unknown): void {
    this.isUp = false;
    if (!this.isClosed) this.receiver.onDisconnected(`${this.where}: ${messageOf(error)}`);
    this.endFirstAttempt();
  }
}
