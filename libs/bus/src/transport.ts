import type { BusEvent } from './events.js';

/** What a transport tells its bus. */
export interface Receiver {
  /** Anything that came in, not yet validated. */
  onMessage(message: unknown): void;
  /** From now on no event is missed. */
  onConnected(where: string): void;
  onDisconnected(reason: string): void;
}

/** Carries each event to every instance, the sender too. It reconnects by itself. */
export interface Transport {
  /** Resolves once the hub or the broker has the event. */
  publish(event: BusEvent): Promise<void>;
  close(): Promise<void>;
}

export const PUBLISH_TIMEOUT_MS = 5000;
