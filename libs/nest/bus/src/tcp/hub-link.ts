import { Server } from '@nestjs/microservices';
import type { BusOptions } from '../bus-node.js';
import type { BusEvent } from '../events.js';
import { quietLogger, type Transport } from '../transport.js';
import { HubSubscription } from './hub-subscription.js';
import { deliver, delivery, type Position, PUBLISH, SUBSCRIBE } from './protocol.js';

/** The TCP transport: Nest's server for what the hub delivers. */
export class HubLink extends Server implements Transport {
  readonly link;
  protected override readonly logger;
  private readonly hub: HubSubscription;
  private position: Position | undefined;

  constructor(bus: BusOptions) {
    super();
    this.logger = quietLogger(bus.log);
    this.hub = new HubSubscription(bus);
    this.link = this.hub.link;
  }

  listen(callback: () => void): void {
    const receive = (message: unknown): void => {
      const received = delivery.parse(message);
      this.position = received.position;
      deliver(received, this);
    };
    void this.hub.open({ pattern: SUBSCRIBE, request: () => this.position ?? {}, receive });
    callback();
  }

  publish(event: BusEvent): Promise<void> {
    return this.hub.send(PUBLISH, event);
  }

  close(): void {
    this.hub.close();
  }

  on(): never {
    throw new Error('Subscribe to `link` to follow the connection');
  }

  unwrap<T>(): T {
    return this.hub.client as T;
  }
}
