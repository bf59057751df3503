import type { Platform } from '#libs/service';
import { isHostName } from '../addresses.js';
import type { LimitFeature } from '../feature.js';
import type { Hooks } from '../hooks.js';
import { Limiter } from '../limiter.js';
import { originReader } from '../origin.js';
import { LiveStore } from '../stores/live-store.js';
import { Policies } from './policies.js';
import { rateLimitFilterPair } from './rate-limit.filter.js';
import { type RatelimitSettings, ratelimitSettings } from './ratelimit-settings.js';
import { chooseStore, openStore } from './store-choice.js';

/** Zuul takes host names where it wants addresses, and then never matches them. */
function hostNamesIn(rules: RatelimitSettings): string[] {
  const types = new Policies(rules, '').all.flatMap(({ type }) => type);
  const matchers = types.flatMap((type) => /^origin=(.+)/.exec(type)?.[1] ?? []);
  return rules.enabled ? [...rules.denyRequest.origins, ...matchers].filter(isHostName) : [];
}

/** `zuul.ratelimit`. */
export function ratelimit(platform: Platform, hooks: Hooks): LimitFeature {
  const { settings, clock } = platform;
  const log = platform.logger('gateway.ratelimit');
  const store = new LiveStore(settings.derive(chooseStore), (choice) => openStore(choice, platform));
  const limiter = new Limiter({ name: 'zuul.ratelimit', store, hooks, clock, log });
  platform.onShutdown(() => store.close());

  const watched = settings.watch(ratelimitSettings);
  const warnOfNames = (rules: RatelimitSettings): void => {
    for (const name of hostNamesIn(rules)) log.warn(`The origin "${name}" matches no caller: names are not resolved`);
  };
  warnOfNames(watched.current);
  watched.onChange(warnOfNames);

  return {
    name: 'ratelimit',
    limiter,
    filters: settings.derive((view) => {
      const rules = view.bind(ratelimitSettings);
      if (!rules.enabled) return [];
      const policies = new Policies(rules, rules.keyPrefix || platform.name);
      return rateLimitFilterPair({ rules, policies, originOf: originReader(view), limiter, clock });
    }),
    describe() {
      const { enabled, denyRequest } = watched.current;
      const { defaults, byRoute } = new Policies(watched.current, '');
      const policies = { defaultPolicyList: defaults, policyList: Object.fromEntries(byRoute) };
      return { enabled, store: store.kind, ...policies, deniedOrigins: denyRequest.origins };
    },
  };
}
