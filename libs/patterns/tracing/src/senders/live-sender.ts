import { type Live, type Logger, systemClock, within } from '#libs/core';
import { httpSender } from './http-sender.js';
import { Refused, SEND_TIMEOUT_MS, type Sender } from './sender.js';
import type { Destination } from './sender-settings.js';

/** What Zipkin's own senders put in a message. Kafka takes 1 MB unless told otherwise. */
export const MOST_BROKER_BYTES = 500_000;

const NAMES = { web: 'Zipkin', activemq: 'Zipkin', kafka: 'Kafka', rabbit: 'RabbitMQ' };

/** A broker's driver is loaded only if it is needed. */
async function open(to: Destination): Promise<Sender> {
  if (to.type === 'kafka') return (await import('./kafka-sender.js')).kafkaSender(to.brokers, to.topic);
  if (to.type === 'rabbit') return (await import('./rabbit-sender.js')).rabbitSender(to.urls, to.queue);
  return httpSender(to.url);
}

/** The sender that the settings name. It connects again after a failure, and when they change. */
export class LiveSender {
  hasAnswered = false;
  private opened: Promise<Sender> | undefined;
  private isConnecting = false;

  constructor(
    private readonly destination: Live<Destination>,
    private readonly log: Logger,
  ) {
    this.warnOfType();
    destination.onChange(() => {
      this.hasAnswered = false;
      this.warnOfType();
      void this.close();
    });
  }

  get name(): string {
    return NAMES[this.destination.current.type];
  }

  get where(): string {
    return this.destination.current.where;
  }

  get mostBytes(): number {
    return 'url' in this.destination.current ? Infinity : MOST_BROKER_BYTES;
  }

  async send(body: string): Promise<void> {
    const opened = (this.opened ??= this.connect());
    const sending = opened.then((sender) => sender.send(body));
    try {
      await within(systemClock, SEND_TIMEOUT_MS, sending, () =>
        Promise.reject(new Error(`No answer within ${SEND_TIMEOUT_MS} ms`)),
      );
      this.hasAnswered = true;
    } catch (error) {
      if (error instanceof Refused) this.hasAnswered = true;
      // An attempt to connect has its own time limits, and may be on its way to a second broker.
      else if (this.opened === opened && !this.isConnecting) void this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    const { opened } = this;
    this.opened = undefined;
    await opened?.then((sender) => sender.close()).catch(() => {});
  }

  private connect(): Promise<Sender> {
    this.isConnecting = true;
    return open(this.destination.current).finally(() => (this.isConnecting = false));
  }

  private warnOfType(): void {
    if (this.destination.current.type !== 'activemq') return;
    this.log.warn(`spring.zipkin.sender.type has no effect as activemq. Spans go to ${this.where}`);
  }
}
