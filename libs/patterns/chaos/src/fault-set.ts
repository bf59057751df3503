import { type Clock, CodedError, type Logger, silentLogger } from '#libs/core';
import { ActiveFault } from './active-fault.js';
import { describeDuration } from './describe.js';
import type { Fault } from './fault.js';
import { breakLink } from './links/break-link.js';

export const MOST_FAULTS = 100;

/** The faults at work in one process, oldest first. */
export class FaultSet {
  /** Replaced at each change, so that a request can walk it while faults end. */
  private faults: readonly ActiveFault[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {}

  get all(): readonly ActiveFault[] {
    return this.faults;
  }

  get listed(): readonly ActiveFault[] {
    return this.faults.filter(({ isHidden }) => !isHidden);
  }

  find(id: string): ActiveFault | undefined {
    return this.faults.find((active) => active.id === id);
  }

  /** Adding an id that is here already changes nothing, so a caller may safely try again. */
  add(id: string, fault: Fault, isHidden: boolean = false): ActiveFault {
    const present = this.find(id);
    if (present) return present;
    if (this.faults.length >= MOST_FAULTS) {
      throw new CodedError(
        'TOO_MANY_FAULTS',
        `An instance takes at most ${MOST_FAULTS} faults at once. Clear some first`,
      );
    }
    const active = new ActiveFault(id, fault, this.clock, isHidden);
    const log = isHidden ? silentLogger : this.log;
    this.faults = [...this.faults, active];
    log.warn(`Fault ${id} is on for ${describeDuration(fault.forMs)}: ${active.summary}`);
    active.onEnd((ending) => {
      this.faults = this.faults.filter((other) => other !== active);
      log.info(`Fault ${id} is off (${ending}). Hits: ${active.report().hits}`);
    });
    if (fault.link) breakLink(active, this.clock);
    return active;
  }

  /** Returns how many there were. */
  clear(faults: readonly ActiveFault[] = this.faults): number {
    for (const active of faults) active.end('removed');
    return faults.length;
  }

  /** Asked once for each heartbeat that is due. */
  losesHeartbeat(): boolean {
    const losing = this.faults.find((active) => active.fault.kind === 'heartbeats' && active.draw());
    losing?.countHit();
    return losing !== undefined;
  }
}
