import type { Observable } from 'rxjs';
import type { LinkState, QueuedEvent, QueueSubscription } from '#libs/bus';

/** Resolves to whether the event is dealt with. One that is not goes to another instance when this one leaves. */
export type Receiver = (event: QueuedEvent) => Promise<boolean>;

/** What carries events between services. It connects in the background, and again after a loss. */
export interface Broker {
  /** Its name in traces and on the map. */
  readonly system: string;
  /** The latest state, and each one after it. There is none until the first attempt has ended. */
  readonly link: Observable<LinkState>;
  open(subscription: QueueSubscription, receive: Receiver): void;
  /** Resolves once the broker has the event. Called only while it is connected. */
  publish(event: QueuedEvent): Promise<unknown>;
  close(): Promise<void> | void;
}
