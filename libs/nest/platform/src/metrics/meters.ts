import { Injectable } from '@nestjs/common';
import { Breakers } from '#libs/breaker';
import { Clock } from '#libs/core';
import { breakerMeters } from './breaker-meters.js';
import { type CallCounter, CallCounters } from './call-counters.js';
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
  private readonly databases = new CallCounters('db.calls', 'Calls to the database');
  private readonly messages = new CallCounters('messaging.calls', 'Messages published and consumed');

  constructor(breakers: Breakers, clock: Clock) {
    this.recent = new RecentRequests(clock);
    this.all = [...processMeters, this.timers.meter, ...breakerMeters(breakers)];
  }

  add(meter: Meter): void {
    this.all.push(meter);
  }

  /** Counts into `db.calls`, and puts the database on the console's map. `system` is such as `postgresql`. */
  databaseCalls(system: string): CallCounter {
    return this.shown(this.databases).of({ system });
  }

  /** Counts into `messaging.calls`, and puts the topic or queue on the map. `system` is such as `rabbitmq`. */
  messagingCalls(system: string, destination: string, direction: 'publish' | 'consume'): CallCounter {
    return this.shown(this.messages).of({ system, destination }, { direction });
  }

  private shown(counters: CallCounters): CallCounters {
    if (!this.all.includes(counters.meter)) this.add(counters.meter);
    return counters;
  }
}
