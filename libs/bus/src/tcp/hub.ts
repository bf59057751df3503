import { randomUUID } from 'node:crypto';
import { type BusEvent, ENVIRONMENT_CHANGE } from '../events.js';
import type { Receiver, Transport } from '../transport.js';
import type { Delivery, Position } from './protocol.js';

const MAX_KEPT_EVENTS = 100;

type Subscriber = (delivery: Delivery) => void;

/** Passes every event on to every subscriber. */
export class Hub {
  private readonly subscribers = new Set<Subscriber>();
  /** Only busenv events are kept for those who missed them: an instance refreshes anyway when it comes back. */
  private readonly kept: Delivery[] = [];
  private position: Position = { run: randomUUID(), count: 0 };

  publish(event: BusEvent): void {
    this.position = { run: this.position.run, count: this.position.count + 1 };
    const delivery = { position: this.position, event };
    if (event.type === ENVIRONMENT_CHANGE && this.kept.push(delivery) > MAX_KEPT_EVENTS) this.kept.shift();
    for (const subscriber of this.subscribers) subscriber(delivery);
  }

  /** One that has listened before, up to `since`, first gets what it missed. Returns the function that leaves. */
  subscribe(since: Position | undefined, subscriber: Subscriber): () => void {
    const heard = since === undefined ? Infinity : since.run === this.position.run ? since.count : 0;
    for (const delivery of this.kept) if (delivery.position.count > heard) subscriber(delivery);
    subscriber({ position: this.position });
    this.subscribers.add(subscriber);
    return () => void this.subscribers.delete(subscriber);
  }

  beat(): void {
    for (const subscriber of this.subscribers) subscriber({ position: this.position });
  }

  /** The transport of the app in which the hub runs. */
  joinDirectly(receiver: Receiver): Transport {
    const leave = this.subscribe(undefined, ({ event }) => event && receiver.onMessage(event));
    receiver.onConnected('its own hub');
    return { publish: (event) => Promise.resolve(this.publish(event)), close: () => Promise.resolve(leave()) };
  }
}
