import { Observable, type Subscriber } from 'rxjs';
import { PREFETCH, type QueueDelivery, type QueuedEvent, type QueueSubscription } from './queue-protocol.js';

export const MOST_QUEUES = 50;
export const MOST_WAITING = 1000;
const MOST_WAITING_CHARACTERS = 4 * 1024 * 1024;

interface Consumer {
  readonly subscriber: Subscriber<QueueDelivery>;
  /** What it has been sent and has not settled, by the id of the delivery. */
  readonly unsettled: Map<number, QueuedEvent>;
}

/** One service's events. Each goes to one of its instances, and to another if that one leaves without settling it. */
class Queue {
  patterns: ReadonlySet<string> = new Set();
  /** The next in turn comes first. */
  readonly consumers = new Set<Consumer>();
  private readonly waiting: QueuedEvent[] = [];
  private characters = 0;
  private dropped = 0;

  constructor(private readonly nextId: () => number) {}

  add(events: readonly QueuedEvent[], end: 'push' | 'unshift'): void {
    this.waiting[end](...events);
    for (const { body } of events) this.characters += body.length;
    this.deliver();
    for (; this.waiting.length > MOST_WAITING || this.characters > MOST_WAITING_CHARACTERS; this.dropped++) this.take();
  }

  deliver(): void {
    while (this.waiting.length > 0) {
      const consumer = [...this.consumers].find(({ unsettled }) => unsettled.size < PREFETCH);
      const event = consumer && this.take();
      if (!event) return;
      const [id, dropped] = [this.nextId(), this.dropped];
      this.dropped = 0;
      this.consumers.delete(consumer);
      this.consumers.add(consumer);
      consumer.unsettled.set(id, event);
      consumer.subscriber.next({ id, event, ...(dropped > 0 && { dropped }) });
    }
  }

  private take(): QueuedEvent | undefined {
    const event = this.waiting.shift();
    this.characters -= event?.body.length ?? 0;
    return event;
  }
}

/** The little of a broker that services need when there is none: a queue for each, in memory. */
export class Queues {
  private readonly byService = new Map<string, Queue>();
  private lastId = 0;

  enqueue(event: QueuedEvent): void {
    for (const queue of this.byService.values()) if (queue.patterns.has(event.pattern)) queue.add([event], 'push');
  }

  /** The first delivery is a heartbeat, from which on no event is missed. The queue stays when its consumers have left. */
  consume({ service, patterns }: QueueSubscription): Observable<QueueDelivery> {
    return new Observable((subscriber) => {
      if (patterns.length === 0) return subscriber.next({});
      const queue = this.queueOf(service);
      const consumer: Consumer = { subscriber, unsettled: new Map() };
      queue.patterns = new Set(patterns);
      subscriber.next({});
      queue.consumers.add(consumer);
      queue.deliver();
      return () => {
        queue.consumers.delete(consumer);
        queue.add([...consumer.unsettled.values()], 'unshift');
      };
    });
  }

  settle(id: number): void {
    for (const queue of this.byService.values()) {
      if ([...queue.consumers].some(({ unsettled }) => unsettled.delete(id))) return queue.deliver();
    }
  }

  private queueOf(service: string): Queue {
    const known = this.byService.get(service);
    if (known) return known;
    if (this.byService.size >= MOST_QUEUES) throw new Error(`the hub keeps queues for at most ${MOST_QUEUES} services`);
    const queue = new Queue(() => ++this.lastId);
    this.byService.set(service, queue);
    return queue;
  }
}
