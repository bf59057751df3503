import { Injectable } from '@nestjs/common';
import { Settings, type SettingsView } from '#libs/config';
import { Clock, type Live } from '#libs/core';
import { AppIdentity } from '#libs/nest';
import type { GatewayFilter } from '../../filters/context.js';
import { isHostName } from '../addresses.js';
import type { Limiter } from '../limiter.js';
import { Limiters } from '../limiters.js';
import { originReader } from '../origin.js';
import { consulSettings } from '../stores/consul-settings.js';
import type { CounterStore } from '../stores/counter-store.js';
import { describeStore, LiveStore } from '../stores/live-store.js';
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
  return {
    enabled: rules.enabled,
    store,
    standsInFor: rules.grid,
    ...policies,
    deniedOrigins: rules.denyRequest.origins,
  };
}

function standInOf(view: SettingsView): string | undefined {
  const { grid } = view.bind(ratelimitSettings);
  const store = grid && chooseStore(view);
  return store ? `${grid} is a Java data grid. Its token buckets are kept in ${describeStore(store.kind)}` : undefined;
}

/** Keys that are known, but that only another repository reads. */
function idleKeysIn(view: SettingsView): string[] {
  const { enabled, grid } = view.bind(ratelimitSettings);
  const namesConsul = ['host', 'port', 'token', 'config.acl-token', 'discovery.acl-token'].some((key) =>
    view.get(`${consulSettings.prefix}.${key}`),
  );
  return [
    ...(namesConsul && chooseStore(view)?.kind !== 'consul'
      ? [`${consulSettings.prefix}.* has no effect: Consul is used only for rate limits with repository CONSUL`]
      : []),
    ...(enabled && !grid && view.get('zuul.ratelimit.bucket4j-store')
      ? ['zuul.ratelimit.bucket4j-store has no effect: the repository is not one of BUCKET4J_*']
      : []),
  ];
}

function nowAndOnChange<T>(live: Live<T>, use: (value: T) => void): void {
  use(live.current);
  live.onChange(use);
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
    const { log } = limiters;
    nowAndOnChange(rules, (now) => {
      for (const name of hostNamesIn(now)) log.warn(`The origin "${name}" matches no caller: names are not resolved`);
    });
    nowAndOnChange(settings.derive(idleKeysIn), (lines) => lines.forEach((line) => log.warn(line)));
    nowAndOnChange(settings.derive(standInOf), (line) => line && log.info(line));
  }

  filters(view: SettingsView): GatewayFilter[] {
    const rules = view.bind(ratelimitSettings);
    if (!rules.enabled) return [];
    const policies = new Policies(rules, rules.keyPrefix || this.app.name);
    return rateLimitFilters(rules, policies, originReader(view), this.limiter, this.clock);
  }
}
