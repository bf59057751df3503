import { AsyncLocalStorage } from 'node:async_hooks';
import type { ActiveFault } from '../active-fault.js';
import type { FaultSet } from '../fault-set.js';
import { type Taggable, tagFaults } from './tag-faults.js';

/** What a store asks, so that `database` faults reach it. */
export interface DatabaseFaults {
  /** Ask before each call, with its span. On true, fail as if the database did not answer. */
  failsCall(span: Taggable): boolean;
  /** For the health check: whether every request finds the database gone. */
  isDown(): boolean;
}

/** Cuts single requests off from the database. */
export class DatabaseOutage implements DatabaseFaults {
  private readonly scope = new AsyncLocalStorage<{ readonly active: ActiveFault; onFirstCall?: () => void }>();

  constructor(private readonly faults: FaultSet) {}

  /** Fails the database calls of `serve`. A request that makes none has not been hit. */
  during(active: ActiveFault, onFirstCall: () => void, serve: () => void): void {
    this.scope.run({ active, onFirstCall }, serve);
  }

  failsCall(span: Taggable): boolean {
    const outage = this.scope.getStore();
    if (!outage || outage.active.hasEnded) return false;
    outage.onFirstCall?.();
    outage.onFirstCall = undefined;
    tagFaults(span, [outage.active]);
    return true;
  }

  isDown(): boolean {
    return this.faults.all.some(
      ({ fault }) => fault.kind === 'database' && fault.rate === 1 && !fault.path && !fault.from,
    );
  }
}
