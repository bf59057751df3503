import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Health, type Logger } from '#libs/core';
import { Actuator, HealthChecks, Logs, Meters } from '#libs/nest';
import { connectRedis } from '#libs/pool';
import { UserFilters } from '../user-filters/user-filters.js';
import { Hooks } from './hooks.js';
import { Limiter } from './limiter.js';
import type { CounterStore } from './stores/counter-store.js';
import type { LiveStore } from './stores/live-store.js';
import type { RedisStore } from './stores/redis-store.js';

type RedisKeys = Pick<Parameters<typeof connectRedis>[0], 'name' | 'server' | 'otherwise'>;

/** Makes the limiters of `zuul.ratelimit`, `zuul.redis-limiter` and RequestRateLimiter, and shows them in the actuator. */
@Injectable()
export class Limiters implements OnApplicationShutdown {
  readonly log: Logger;
  private readonly hooks: Hooks;
  private readonly all: {
    name: string;
    limiter: Limiter<CounterStore>;
    store: LiveStore<CounterStore>;
    describe(): object;
  }[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    userFilters: UserFilters,
    logs: Logs,
    actuator: Actuator,
    meters: Meters,
    health: HealthChecks,
  ) {
    this.log = logs.logger('gateway.ratelimit');
    this.hooks = new Hooks(() => userFilters.rateLimitHooks, this.log);
    actuator.add({
      id: 'ratelimits',
      method: 'GET',
      handle: () => Object.fromEntries(this.all.map((one) => [one.name, { ...one.describe(), ...one.limiter.totals }])),
    });
    meters.add({
      name: 'zuul.ratelimit.checks',
      description: 'Requests that a policy admitted or refused, and failed calls to a store',
      kind: 'counter',
      read: () =>
        this.all.flatMap(({ name, limiter }) =>
          Object.entries(limiter.totals).map(([outcome, value]) => ({ tags: { limiter: name, outcome }, value })),
        ),
    });
    meters.add({
      name: 'zuul.ratelimit.window.remaining',
      description: 'Time until every window has ended in which a request was counted',
      kind: 'gauge',
      baseUnit: 'seconds',
      read: () => [
        { value: Math.max(0, ...this.all.map(({ limiter }) => limiter.windowsEndMs - clock.nowMs())) / 1000 },
      ],
    });
    health.add('rateLimits', () => this.health());
  }

  /** `name` is for the actuator, and `title` for the log. `describe` gives its store and policies. */
  create<Store extends CounterStore>(
    name: string,
    store: LiveStore<Store>,
    describe: () => object,
    title: string = `zuul.${name}`,
  ): Limiter<Store> {
    const limiter = new Limiter({ name: title, store, hooks: this.hooks, clock: this.clock, log: this.log });
    this.all.push({ name, limiter, store, describe });
    return limiter;
  }

  async openRedis(keys: RedisKeys): Promise<RedisStore> {
    const [{ RedisStore }, pool] = await Promise.all([
      import('./stores/redis-store.js'),
      connectRedis({ ...keys, settings: this.settings, clock: this.clock, log: this.log }),
    ]);
    if (!pool) throw new Error('The settings name no Redis server');
    return new RedisStore(pool);
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.all.map(({ store }) => store.close()));
  }

  /** Never DOWN: without its store the gateway still serves. */
  private health(): Health {
    const problems = this.all.flatMap(({ name, limiter: { problem } }) => (problem ? [[name, problem] as const] : []));
    return problems.length > 0 ? { status: 'UNKNOWN', details: Object.fromEntries(problems) } : { status: 'UP' };
  }
}
