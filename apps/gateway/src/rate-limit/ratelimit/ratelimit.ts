import { Injectable } from '@nestjs/common';
import { Settings, type SettingsView } from '#libs/config';
import { Clock } from '#libs/core';
import { AppIdentity } from '#libs/nest';
import type { GatewayFilter } from '../../filters/context.js';
import { isHostName } from '../addresses.js';
import type { Limiter } from '../limiter.js';
import { Limiters } from '../limiters.js';
import { originReader } from '../origin.js';
import type { CounterStore } from '../stores/counter-store.js';
import { LiveStore } from '../stores/live-store.js';
import { Policies } from './policies.js';
import { rateLimitFilters } from './rate-limit.filter.js';
import { type RatelimitSettings, ratelimitSettings } from './ratelimit-settings.js';
import { chooseStore, openStore } from './store-choice.js';

/** Zuul takes host names where it wants addresses, and then never matches them. */
function hostNamesIn(rules: RatelimitSettings): string[] {
  const types = new Policies(rules, '').all.flatMap(({ type }) => type);
  const matchers = types.flatMap((type) => /^origin=(.+)/.exec(type)?.[1] ?? []);
  return rules.enabled ? [...rules.denyRequest.origins, ...matchers].filter(isHostName) : [];
}

function describe(rules: RatelimitSettings, store: string | undefined): object {
  const { defaults, byRoute } = new Policies(rules, '');
  const policies = { defaultPolicyList: defaults, policyList: Object.fromEntries(byRoute) };
  return { enabled: rules.enabled, store, ...policies, deniedOrigins: rules.denyRequest.origins };
}

/** `zuul.ratelimit`. Its counters outlive a refresh. */
@Injectable()
export class RateLimit {
  private readonly limiter: Limiter<CounterStore>;

  constructor(
    private readonly app: AppIdentity,
    private readonly clock: Clock,
    settings: Settings,
    limiters: Limiters,
  ) {
    const rules = settings.watch(ratelimitSettings);
    const store = new LiveStore(settings.derive(chooseStore), (choice) => openStore(choice, limiters, clock));
    this.limiter = limiters.create('ratelimit', store, () => describe(rules.current, store.kind));
    const warnOfNames = (): void => {
      for (const name of hostNamesIn(rules.current))
        limiters.log.warn(`The origin "${name}" matches no caller: names are not resolved`);
    };
    warnOfNames();
    rules.onChange(warnOfNames);
  }

  filters(view: SettingsView): GatewayFilter[] {
    const rules = view.bind(ratelimitSettings);
    if (!rules.enabled) return [];
    const policies = new Policies(rules, rules.keyPrefix || this.app.name);
    return rateLimitFilters(rules, policies, originReader(view), this.limiter, this.clock);
  }
}
