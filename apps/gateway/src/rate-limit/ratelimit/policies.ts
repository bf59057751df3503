import { counterId } from '../limiter.js';
import { type Caller, readerOf, textOfType } from './match-types.js';
import type { PolicyRules, RatelimitSettings } from './ratelimit-settings.js';

export interface Policy {
  /** Ends the names of its counters. It comes from what the policy says, so all gateways agree on it. */
  readonly id: string;
  readonly limit: number | undefined;
  readonly quotaMs: number | undefined;
  readonly windowMs: number;
  readonly type: readonly string[];
  readonly breakOnMatch: boolean;
  /** The part of the key that the types give. Undefined if the policy does not apply. */
  valuesFor(caller: Caller): string | undefined;
}

function compile(list: readonly PolicyRules[]): Policy[] {
  const said: string[] = [];
  return list.map(({ limit, quota: quotaMs, refreshInterval: windowMs, type: types, breakOnMatch }) => {
    const type = types.map(textOfType);
    const says = JSON.stringify([limit, quotaMs, windowMs, type]);
    const twinsBefore = said.filter((earlier) => earlier === says).length;
    said.push(says);
    const id = counterId(`${says}${twinsBefore}`);
    const readers = types.map((each) => ({ read: readerOf(each), ending: each.matcher && `:${each.matcher}` }));
    const valuesFor = (caller: Caller): string | undefined => {
      let values = '';
      for (const { read, ending } of readers) {
        const value = read(caller);
        if (value === undefined) return undefined;
        values += `:${value}${ending}`;
      }
      return values;
    };
    return { id, limit, quotaMs, windowMs, type, breakOnMatch, valuesFor };
  });
}

/** Which policies apply to a request, and under which keys. */
export class Policies {
  readonly defaults: readonly Policy[];
  readonly byRoute: ReadonlyMap<string, readonly Policy[]>;

  constructor(
    { policies, policyList, defaultPolicy, defaultPolicyList }: RatelimitSettings,
    private readonly keyPrefix: string,
  ) {
    this.defaults = compile([defaultPolicy ?? [], defaultPolicyList].flat());
    const lists = new Map(Object.entries(policyList));
    for (const [routeId, old] of Object.entries(policies)) lists.set(routeId, [old, ...(lists.get(routeId) ?? [])]);
    this.byRoute = new Map([...lists].map(([routeId, list]) => [routeId, compile(list)]));
  }

  get all(): Policy[] {
    return [this.defaults, ...this.byRoute.values()].flat();
  }

  applyingTo(caller: Caller): { policy: Policy; key: string }[] {
    const routeId = caller.context.match?.route.id;
    const own = routeId === undefined ? undefined : this.byRoute.get(routeId);
    const start = routeId === undefined ? this.keyPrefix : `${this.keyPrefix}:${routeId}`;
    const applying = [];
    for (const policy of own ?? this.defaults) {
      const values = policy.valuesFor(caller);
      if (values === undefined) continue;
      applying.push({ policy, key: start + values });
      if (policy.breakOnMatch) break;
    }
    return applying;
  }
}
