import { of, type Subscription } from 'rxjs';
import { type QueuedEvent, Queues, type QueueSubscription } from '#libs/bus';
import type { Broker, Receiver } from './broker.js';

/** For a service with neither RabbitMQ nor a config server, as in a test: it hears its own events, and no others. */
export class LocalBroker implements Broker {
  readonly system = 'memory';
  readonly link = of({ where: 'this instance alone, as it has no config server and no RabbitMQ' });
  private readonly queues = new Queues();
  private consuming: Subscription | undefined;

  open(subscription: QueueSubscription, receive: Receiver): void {
    this.consuming = this.queues.consume(subscription).subscribe(({ id = 0, event }) => {
      if (event) setImmediate(() => void receive(event).then((isDone) => isDone && this.queues.settle(id)));
    });
  }

  publish(event: QueuedEvent): Promise<void> {
    return Promise.resolve(this.queues.enqueue(event));
  }

  close(): void {
    this.consuming?.unsubscribe();
  }
}
