import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';
import type { Platform } from '#libs/service';
import { GatewayError } from '../../gateway-error.js';
import type { GatewayFilter } from '../context.js';
import type { FilterSource } from '../filter-set.js';
import { placed } from '../order.js';
import { scopeKeys, scopeOf } from './scope.js';

const sheddingSettings = defineSettings(
  'zuul.load-shedding',
  z.object({
    maxConcurrentRequests: z.int().min(1).optional().describe('Requests under way, past which new ones get a 503'),
    perRoute: z.record(z.string(), z.int().min(1)).describe('The same for single routes, by id'),
    retryAfter: duration('s').default(1000).describe('When the 503 tells the client to come back'),
    ...scopeKeys,
  }),
);

/** The requests under way. It outlives a refresh, as they do. */
class Load {
  total = 0;
  shed = 0;
  private readonly byRoute = new Map<string, number>();

  of(routeId: string): number {
    return this.byRoute.get(routeId) ?? 0;
  }

  add(routeId: string, change: 1 | -1): void {
    this.total += change;
    const count = this.of(routeId) + change;
    if (count > 0) this.byRoute.set(routeId, count);
    else this.byRoute.delete(routeId);
  }
}

function loadSheddingFilter(rules: z.infer<typeof sheddingSettings.schema>, load: Load): GatewayFilter {
  const { maxConcurrentRequests = Infinity } = rules;
  const perRoute = new Map(Object.entries(rules.perRoute));
  const covers = scopeOf(rules);
  return {
    ...placed('pre', 'LoadSheddingFilter'),
    shouldFilter: (context) => !context.response && covers(context),
    run(context) {
      const routeId = context.route?.id ?? '';
      if (load.total >= maxConcurrentRequests || load.of(routeId) >= (perRoute.get(routeId) ?? Infinity)) {
        load.shed++;
        context.responseHeaders['Retry-After'] = String(Math.max(0, Math.ceil(rules.retryAfter / 1000)));
        throw new GatewayError(503, 'The gateway has too many requests under way', { cause: 'LOAD_SHED' });
      }
      load.add(routeId, 1);
      context.onClose(() => load.add(routeId, -1));
    },
  };
}

/** Refuses at once what would only wait, so that the requests already under way still finish in time. */
export function loadSheddingFilters(platform: Pick<Platform, 'settings' | 'addMeter'>): FilterSource {
  const load = new Load();
  platform.addMeter({
    name: 'zuul.load.shedding.active',
    description: 'Requests under way that count towards load shedding',
    kind: 'gauge',
    read: () => [{ value: load.total }],
  });
  platform.addMeter({
    name: 'zuul.load.shedding.refused',
    description: 'Requests that were shed',
    kind: 'counter',
    read: () => [{ value: load.shed }],
  });
  return platform.settings.derive((view) => {
    const rules = view.bind(sheddingSettings);
    const isOn = rules.maxConcurrentRequests !== undefined || Object.keys(rules.perRoute).length > 0;
    return isOn ? [loadSheddingFilter(rules, load)] : [];
  });
}
