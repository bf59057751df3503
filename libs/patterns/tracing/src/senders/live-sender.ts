import { setImmediate } from 'node:timers/promises';
import { type Live, type Logger, systemClock, within } from '#libs/core';
import { httpSender } from './http-sender.js';
import { Refused, SEND_TIMEOUT_MS, type Sender } from './sender.js';
import type { Destination } from './sender-settings.js';

/** What Zipkin's own senders put in a message. Kafka takes 1 MB unless told otherwise. */
export const MOST_BROKER_BYTES = 500_000;

/** A busy app has dozens of batches a second, and must not dial a dead broker for each. */
const RECONNECT_MS = 1000;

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
  private isOpen = false;
  private reconnectAtMs = Infinity;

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
    if (systemClock.nowMs() >= this.reconnectAtMs) void this.close();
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
      else if (this.opened === opened && this.isOpen) void this.close();
      // Or a full queue would be dropped batch after batch, with no turn for the requests in between.
      await setImmediate();
      throw error;
    }
  }

  async close(): Promise<void> {
    const { opened } = this;
    this.opened = undefined;
    this.isOpen = false;
    this.reconnectAtMs = Infinity;
    await opened?.then((sender) => sender.close()).catch(() => {});
  }

  private connect(): Promise<Sender> {
    const opening = open(this.destination.current);
    opening.then(
      () => {
        if (this.opened === opening) this.isOpen = true;
      },
      () => {
        if (this.opened === opening) this.reconnectAtMs = systemClock.nowMs() + RECONNECT_MS;
      },
    );
    return opening;
  }

  private warnOfType(): void {
    if (this.destination.current.type !== 'activemq') return;
    this.log.warn(`spring.zipkin.sender.type has no effect as activemq. Spans go to ${this.where}`);
  }
}
