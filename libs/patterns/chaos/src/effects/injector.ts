import { AsyncResource } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';
import type { Clock } from '#libs/core';
import type { ActiveFault, Hit } from '../active-fault.js';
import { namesCaller } from '../caller-header.js';
import { CpuBurner } from './cpu-burner.js';
import type { DatabaseOutage } from './database-outage.js';
import { slowBody } from './slow-body.js';
import { type Taggable, tagFaults } from './tag-faults.js';

/** Requests that faults may keep waiting at once. Past that, those that would wait get a 503. */
const MOST_HELD = 5000;

/** A request, and the ways in which it can end. */
interface Victim {
  readonly path: string;
  /** Its caller header, if an app sent it. */
  readonly caller?: string;
  readonly response: ServerResponse;
  readonly span: Taggable;
  /** Hands it to the app. */
  serve(): void;
  refuse(status: number, message: string): void;
  reset(message: string): void;
  crash(active: ActiveFault): void;
}

const holds = ({ active, delayMs }: Hit): boolean =>
  delayMs > 0 || ['hang', 'cpu', 'slow-body'].includes(active.fault.kind);

function isAimedAt(active: ActiveFault, { path, caller }: Victim): boolean {
  const { kind, link, from } = active.fault;
  return kind !== 'heartbeats' && !link && (from === undefined || namesCaller(caller, from)) && active.covers(path);
}

/** Takes a request through the faults that hit it, oldest first, and on to the app if it survives them. */
export class Injector {
  private readonly burner: CpuBurner;
  private readonly held = new Set<Victim>();

  constructor(
    private readonly clock: Clock,
    private readonly database: DatabaseOutage,
    private readonly mostHeld: number = MOST_HELD,
  ) {
    this.burner = new CpuBurner(clock);
  }

  inject(faults: readonly ActiveFault[], victim: Victim): void {
    // All draw, even behind one that ends the request, so that no fault changes what another's seed gives.
    const hits = faults.flatMap((active) => (isAimedAt(active, victim) && active.draw()) || []);
    if (hits.some(holds) && !this.hold(victim)) {
      return victim.refuse(503, `Injected faults hold ${this.mostHeld} requests already, which is the limit`);
    }
    const suffered: ActiveFault[] = [];
    const step = (index: number): void => {
      const hit = hits[index];
      if (!hit) return victim.serve();
      const { active, delayMs } = hit;
      const next = (): void => step(index + 1);
      const mark = (): void => {
        if (suffered.includes(active)) return;
        active.countHit();
        suffered.push(active);
        tagFaults(victim.span, suffered);
      };
      const act = (): void => (active.hasEnded ? next() : this.act(active, victim, mark, next));
      if (delayMs === 0 || active.hasEnded) return act();
      mark();
      this.wait(active, victim, (done) => this.clock.after(delayMs, done), act);
    };
    step(0);
  }

  private act(active: ActiveFault, victim: Victim, mark: () => void, next: () => void): void {
    const { fault, excuse: message } = active;
    if (fault.kind === 'database') return this.database.during(active, mark, next);
    mark();
    switch (fault.kind) {
      case 'error':
        return victim.refuse(fault.status, message);
      case 'reset':
        return victim.reset(message);
      case 'crash':
        return victim.crash(active);
      case 'hang':
        return this.wait(active, victim, () => () => {}, next);
      case 'cpu':
        return this.wait(active, victim, (done) => this.burner.burn(fault.burnMs, done), next);
      case 'slow-body':
        victim.response.once('close', active.onEnd(slowBody(victim.response, fault.bytesPerSecond, this.clock)));
        return next();
      default:
        return next();
    }
  }

  /** Goes on when the wait is over or the fault has ended. If the client leaves first, the app never sees the request. */
  private wait(
    active: ActiveFault,
    { response }: Victim,
    start: (done: () => void) => () => void,
    then: () => void,
  ): void {
    const stop = (): void => {
      callOff();
      stopListening();
      response.off('close', stop);
    };
    // Another request may be what ends the wait, and this one must not go on in that one's context.
    const done = AsyncResource.bind(() => {
      stop();
      then();
    });
    const callOff = start(done);
    const stopListening = active.onEnd(done);
    response.once('close', stop);
  }

  private hold(victim: Victim): boolean {
    if (this.held.size >= this.mostHeld) return false;
    this.held.add(victim);
    victim.response.once('close', () => this.held.delete(victim));
    return true;
  }
}
