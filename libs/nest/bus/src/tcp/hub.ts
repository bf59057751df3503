import { randomUUID } from 'node:crypto';
import { defer, type Observable, startWith, Subject } from 'rxjs';
import { type BusEvent, ENVIRONMENT_CHANGE } from '../events.js';
import type { Delivery, Position } from './protocol.js';

const MAX_KEPT_EVENTS = 100;

/** Passes every event on to every subscriber. */
export class Hub {
  private readonly deliveries = new Subject<Delivery>();
  /** Only busenv events are kept for those who missed them: an instance refreshes anyway when it comes back. */
  private readonly kept: Delivery[] = [];
  private position: Position = { run: randomUUID(), count: 0 };

  publish(event: BusEvent): void {
    this.position = { run: this.position.run, count: this.position.count + 1 };
    const delivery = { position: this.position, event };
    if (event.type === ENVIRONMENT_CHANGE && this.kept.push(delivery) > MAX_KEPT_EVENTS) this.kept.shift();
    this.deliveries.next(delivery);
  }

  /** A subscriber that has listened before, up to `since`, first gets what it missed. */
  deliveriesSince(since?: Position): Observable<Delivery> {
    return defer(() => {
      const heard = since === undefined ? Infinity : since.run === this.position.run ? since.count : 0;
      const missed = this.kept.filter(({ position }) => position.count > heard);
      return this.deliveries.pipe(startWith(...missed, { position: this.position }));
    });
  }

  beat(): void {
    this.deliveries.next({ position: this.position });
  }
}
