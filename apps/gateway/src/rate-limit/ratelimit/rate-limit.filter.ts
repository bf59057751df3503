import type { Clock } from '#libs/core';
import { HttpError } from '#libs/nest';
import type { Context, GatewayFilter } from '../../filters/context.js';
import { placed } from '../../filters/order.js';
import { addressMatcher } from '../addresses.js';
import { type Limiter, retryAfter } from '../limiter.js';
import type { OriginOf } from '../origin.js';
import type { Count, CounterStore } from '../stores/counter-store.js';
import { BUCKETS, type PolicyCharge, WINDOWS } from './charges.js';
import { addLimitHeaders, type Usage } from './limit-headers.js';
import type { Policies, Policy } from './policies.js';
import type { RatelimitSettings } from './ratelimit-settings.js';

/** How long the caller must wait, or undefined if the policy admits the request. */
function waitOf({ limit = Infinity, quotaMs = Infinity }: Policy, { requests, time }: Usage): number | undefined {
  const forRequests = requests && requests.used > limit ? requests.resetMs : undefined;
  return time && time.used > quotaMs ? Math.max(time.resetMs, forRequests ?? 0) : forRequests;
}

/** RateLimitPreFilter counts and refuses. RateLimitPostFilter charges the time that a request took to its quotas. */
export function rateLimitFilters(
  rules: RatelimitSettings,
  policies: Policies,
  originOf: OriginOf,
  limiter: Limiter<CounterStore>,
  clock: Clock,
): GatewayFilter[] {
  const mode = rules.responseHeaders ?? (rules.addResponseHeaders === false ? 'NONE' : 'VERBOSE');
  const isDenied = addressMatcher(rules.denyRequest.origins);
  const unsettled = new WeakMap<Context, () => Promise<unknown>>();
  const charges = rules.grid ? BUCKETS : WINDOWS;

  const charge = (key: string, what: PolicyCharge): Promise<Count | undefined> =>
    limiter.charge({ key, timeoutMs: rules.storeTimeout, ...what });

  async function usageOf(policy: Policy, key: string): Promise<Usage> {
    const { limit, quotaMs } = policy;
    const requests = limit === undefined ? undefined : charge(key, charges.request(policy, limit));
    const time = quotaMs === undefined ? undefined : charge(key, charges.checkTime(policy, quotaMs));
    return { requests: await requests, time: await time };
  }

  function settle(context: Context): Promise<unknown> | undefined {
    const chargeTime = unsettled.get(context);
    unsettled.delete(context);
    return chargeTime?.();
  }

  function startTiming(context: Context, timed: readonly { policy: Policy; key: string }[]): void {
    const startMs = clock.nowMs();
    unsettled.set(context, () => {
      const tookMs = Math.ceil(clock.nowMs() - startMs);
      return Promise.all(timed.map(({ policy, key }) => charge(key, charges.spendTime(policy, tookMs))));
    });
    // An earlier post filter may fail, and then ours does not run.
    context.onClose(() => void settle(context));
  }

  async function check(context: Context, origin: string, applying: { policy: Policy; key: string }[]): Promise<void> {
    for (const each of applying) {
      const { policy } = each;
      const key = (each.key = limiter.keyFor(context, each.key));
      const usage = await usageOf(policy, key);
      addLimitHeaders(context.responseHeaders, mode, key, policy, usage);
      const retryAfterMs = waitOf(policy, usage);
      if (retryAfterMs === undefined) continue;
      const { limit, quotaMs, windowMs } = policy;
      context.responseHeaders['Retry-After'] = retryAfter(retryAfterMs);
      limiter.recordExceeded({ key, origin, limit, quotaMs, windowMs, retryAfterMs }, context);
      const message = `The rate limit is used up. Try again in ${retryAfter(retryAfterMs)} s`;
      throw new HttpError(429, message, { cause: 'RATE_LIMITED' });
    }
    limiter.recordAdmitted();
    const timed = applying.filter(({ policy }) => policy.quotaMs !== undefined);
    if (timed.length > 0) startTiming(context, timed);
  }

  const pre: GatewayFilter = {
    ...placed('pre', 'RateLimitPreFilter'),
    order: rules.preFilterOrder,
    run(context) {
      const origin = originOf(context);
      if (isDenied(origin))
        context.fail(rules.denyRequest.responseStatusCode, 'Requests from this address are refused');
      const applying = context.response ? [] : policies.applyingTo({ origin, context });
      return applying.length > 0 ? check(context, origin, applying) : undefined;
    },
  };
  const post: GatewayFilter = {
    ...placed('post', 'RateLimitPostFilter'),
    order: rules.postFilterOrder,
    shouldFilter: (context) => unsettled.has(context),
    run: async (context) => void (await settle(context)),
  };
  return [pre, post];
}
