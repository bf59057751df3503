import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Cancellation, Clock, CodedError, type Live } from '#libs/core';
import { type FareSettings, fareSettings } from '../settings.js';
import { Semaphore } from './semaphore.js';

/** Starts a fare call once there is room for it. Rejects if the page's time runs out first. */
export type InTurn = <T>(call: () => Promise<T>) => Promise<T>;

/** A page of the default size asks for everything at once. A longer one leaves room for other pages. */
const CALLS_PER_PAGE = 20;

/** How many fare calls may be in flight, and for how long a page may start new ones. */
@Injectable()
export class FareLimits {
  private readonly limits: Live<FareSettings>;
  private readonly allPages = new Semaphore(() => this.limits.current.maxConcurrentCalls);

  constructor(
    settings: Settings,
    private readonly clock: Clock,
  ) {
    this.limits = settings.watch(fareSettings);
  }

  forPage<T>(load: (inTurn: InTurn) => Promise<T>): Promise<T> {
    const thisPage = new Semaphore(() => CALLS_PER_PAGE);
    const timeLimit = new Cancellation();
    const stopTimer = this.clock.after(this.limits.current.timeLimit, () =>
      timeLimit.cancel(new CodedError('PAGE_TIME_LIMIT', 'The page has no time left to ask for fares')),
    );
    return load((call) => thisPage.run(() => this.allPages.run(call, timeLimit), timeLimit)).finally(stopTimer);
  }
}
