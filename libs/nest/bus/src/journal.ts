import { type AckEvent, type ChangeEvent, ENVIRONMENT_CHANGE } from './events.js';

const MAX_ENTRIES = 100;
const MAX_ACKS = 1000;

export interface JournalEntry extends Omit<ChangeEvent, 'values'> {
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
  add(event: ChangeEvent): boolean {
    const { type, id, timestamp, originService, destinationService } = event;
    if (this.byId.has(id)) return false;
    const keys = event.type === ENVIRONMENT_CHANGE ? { keys: Object.keys(event.values) } : {};
    this.byId.set(id, { type, id, timestamp, originService, destinationService, ...keys, acks: [] });
    const [oldest = id] = this.byId.keys();
    if (this.byId.size > MAX_ENTRIES) this.byId.delete(oldest);
    return true;
  }

  confirm({ ackId, originService }: AckEvent): void {
    const acks = this.byId.get(ackId)?.acks;
    if (acks && acks.length < MAX_ACKS && !acks.includes(originService)) acks.push(originService);
  }
}
