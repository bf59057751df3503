import {
  type BusOptions,
  CONSUME,
  ENQUEUE,
  HubSubscription,
  queueDelivery,
  type QueuedEvent,
  type QueueSubscription,
  SETTLE,
} from '#libs/bus';
import { counted } from '#libs/core';
import type { Broker, Receiver } from './broker.js';

/** The queues that the config server keeps in its memory. */
export class HubBroker implements Broker {
  readonly system = 'hub';
  readonly link;
  private readonly hub: HubSubscription;

  constructor(private readonly options: BusOptions) {
    this.hub = new HubSubscription(options);
    this.link = this.hub.link;
  }

  open(subscription: QueueSubscription, receive: Receiver): void {
    const { hub, options } = this;
    const onDelivery = (message: unknown): void => {
      const { id, event, dropped } = queueDelivery.parse(message);
      const { client } = hub;
      if (dropped) options.log.warn(`This service's queue was full, and has dropped ${counted(dropped, 'event')}`);
      if (!event) return;
      // An id is good only on the connection that brought it. When that has ended, the hub has taken the event back.
      receive(event)
        .then((isDone) => (isDone && hub.client === client ? hub.send(SETTLE, id) : undefined))
        .catch(() => {});
    };
    void hub.open({ pattern: CONSUME, request: () => subscription, receive: onDelivery });
  }

  publish(event: QueuedEvent): Promise<void> {
    return this.hub.send(ENQUEUE, event);
  }

  /** The hub answers in order, so once it has answered this, it has all that was settled before. */
  async close(): Promise<void> {
    await this.hub.send(SETTLE, 0).catch(() => {});
    this.hub.close();
  }
}
