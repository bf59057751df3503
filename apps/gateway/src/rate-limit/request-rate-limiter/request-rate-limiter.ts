import { Injectable } from '@nestjs/common';
import { relaxed, Settings, SettingsError, type SettingsView } from '#libs/config';
import { Clock } from '#libs/core';
import type { Context } from '../../filters/context.js';
import { counterId, type Limiter } from '../limiter.js';
import { Limiters } from '../limiters.js';
import { originReader } from '../origin.js';
import { ratelimitSettings } from '../ratelimit/ratelimit-settings.js';
import type { CounterStore } from '../stores/counter-store.js';
import { describeStore, LiveStore, redisIfNamed } from '../stores/live-store.js';
import { MemoryStore } from '../stores/memory-store.js';
import { type Bucket, tokensLeft } from '../stores/token-bucket.js';
import { type KeyResolver, keyReader, RESOLVER_CHOICES } from './key-resolvers.js';
import {
  beanSettings,
  bindEither,
  emptyKeySettings,
  headerSettings,
  type RequestRateLimiterArgs,
} from './request-rate-limiter-settings.js';

const NAME = 'request-rate-limiter';

export const springBucket = (replenishRate: number, burstCapacity: number): Bucket => ({
  capacity: burstCapacity,
  refillTokens: replenishRate,
  periodMs: 1000,
  tickMs: 1000,
});

function resolverOf(view: SettingsView, routeId: string, given: RequestRateLimiterArgs['keyResolver']): KeyResolver {
  if (given && 'kind' in given) return given;
  const bean = given?.bean ?? 'principalNameKeyResolver';
  const described = Object.entries(view.bind(beanSettings)).find(([name]) => relaxed(name) === relaxed(bean))?.[1];
  if (described) return described;
  if (bean === 'principalNameKeyResolver') return { kind: 'user', name: '' };
  const advice = `Say what it does: set ${beanSettings.prefix}.${bean} to ${RESOLVER_CHOICES}`;
  throw new SettingsError(
    'INVALID_SETTING',
    `The key-resolver of route ${routeId} is the Java bean ${bean}. ${advice}`,
  );
}

/** Spring Cloud Gateway's filter of this name. Its buckets outlive a refresh. */
@Injectable()
export class RequestRateLimiter {
  private limiter: Limiter<CounterStore> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly limiters: Limiters,
  ) {}

  /** Keeps a store open for as long as the settings have such a filter. Until then the actuator shows nothing of it. */
  follow(isUsed: (view: SettingsView) => boolean): void {
    const { settings, limiters, clock } = this;
    const choice = settings.derive((view) => (isUsed(view) ? redisIfNamed(view, NAME) : undefined));
    const store = new LiveStore<CounterStore>(choice, async ({ kind }) => {
      limiters.log.info(`RequestRateLimiter keeps its buckets in ${describeStore(kind)}`);
      return kind === 'redis' ? limiters.openRedis({ name: NAME }) : new MemoryStore(clock);
    });
    const show = (): void => {
      this.limiter ??= limiters.create(NAME, store, () => ({ store: store.kind }), 'RequestRateLimiter');
    };
    if (choice.current) show();
    choice.onChange(show);
  }

  /** One route's filter, which answers a request that it refuses. Making it changes nothing. */
  filter(view: SettingsView, routeId: string, args: RequestRateLimiterArgs): (context: Context) => Promise<void> {
    const replenishRate = args['redisRateLimiter.replenishRate'];
    const limit = args['redisRateLimiter.burstCapacity'];
    const needs = args['redisRateLimiter.requestedTokens'];
    const draw = { bucket: springBucket(replenishRate, limit), needs, takes: needs };
    const resolver = resolverOf(view, routeId, args.keyResolver);
    const [keyOf, originOf] = [keyReader(resolver), originReader(view)];
    const counter = counterId(JSON.stringify([replenishRate, limit, needs, resolver.kind, resolver.name]));
    const timeoutMs = view.bind(ratelimitSettings).storeTimeout;
    const names = bindEither(view, headerSettings);
    const defaults = bindEither(view, emptyKeySettings);
    const { denyEmptyKey = defaults.denyEmptyKey, emptyKeyStatus = defaults.emptyKeyStatusCode } = args;

    const addHeaders = ({ responseHeaders }: Context, remaining: number): void => {
      responseHeaders[names.remainingHeader] = String(remaining);
      responseHeaders[names.replenishRateHeader] = String(replenishRate);
      responseHeaders[names.burstCapacityHeader] = String(limit);
      responseHeaders[names.requestedTokensHeader] = String(needs);
    };

    return async (context) => {
      const value = keyOf(context, originOf);
      if (!value) return denyEmptyKey ? context.respond({ status: emptyKeyStatus }) : undefined;
      const { limiter } = this;
      if (!limiter) return;
      const key = limiter.keyFor(context, `request_rate_limiter:${routeId}:${value}`);
      const count = await limiter.charge({
        key,
        counter,
        limit,
        timeoutMs,
        apply: (store, storeKey) => store.draw(storeKey, draw),
      });
      if (names.includeHeaders) addHeaders(context, count ? tokensLeft(count, draw) : -1);
      if (!count || count.used <= limit) return limiter.recordAdmitted();

      context.respond({ status: args.statusCode });
      const event = { key, origin: originOf(context), limit, quotaMs: undefined, windowMs: draw.bucket.periodMs };
      limiter.recordExceeded({ ...event, retryAfterMs: count.resetMs }, context);
    };
  }
}
