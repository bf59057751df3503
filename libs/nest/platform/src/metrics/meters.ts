import { Injectable } from '@nestjs/common';
import { Breakers } from '#libs/breaker';
import { Clock } from '#libs/core';
import { breakerMeters } from './breaker-meters.js';
import type { Meter } from './meter.js';
import { processMeters } from './process-meters.js';
import { RecentRequests } from './recent-requests.js';
import { RequestTimers } from './request-timers.js';

/** All that the app measures, for `/actuator/metrics` and Prometheus. */
@Injectable()
export class Meters {
  readonly timers = new RequestTimers();
  readonly recent: RecentRequests;
  readonly all: Meter[];

  constructor(breakers: Breakers, clock: Clock) {
    this.recent = new RecentRequests(clock);
    this.all = [...processMeters, this.timers.meter, ...breakerMeters(breakers)];
  }

  add(meter: Meter): void {
    this.all.push(meter);
  }
}
