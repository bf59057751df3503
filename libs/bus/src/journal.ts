import { type Ack, ENVIRONMENT_CHANGE, type Order } from './events.js';

const MAX_ENTRIES = 100;
const MAX_ACKS = 1000;

export interface JournalEntry {
  readonly type: string;
  readonly id: string;
  readonly timestamp: number;
  readonly originService: string;
  readonly destinationService: string;
  /** The keys that a busenv event set. Their values may be secrets, and are not kept. */
  readonly keys?: readonly string[];
  /** The instances that have acted on the event. */
  readonly acks: string[];
}

/** The latest events, each with who has confirmed it. */
export class Journal {
  private readonly byId = new Map<string, JournalEntry>();

  /** Newest first. */
  get entries(): JournalEntry[] {
    return [...this.byId.values()].reverse();
  }

  /** Returns false for an event that it already holds. */
  add(order: Order): boolean {
    const { type, id, timestamp, originService, destinationService } = order;
    if (this.byId.has(id)) return false;
    const keys = order.type === ENVIRONMENT_CHANGE ? { keys: Object.keys(order.values) } : {};
    this.byId.set(id, { type, id, timestamp, originService, destinationService, ...keys, acks: [] });
    const [oldest = id] = this.byId.keys();
    if (this.byId.size > MAX_ENTRIES) this.byId.delete(oldest);
    return true;
  }

  confirm({ ackId, originService }: Ack): void {
    const acks = this.byId.get(ackId)?.acks;
    if (acks && acks.length < MAX_ACKS && !acks.includes(originService)) acks.push(originService);
  }
}
