import { z } from 'zod';
import { SettingsError, type SettingsView, splitList } from '#libs/config';
import type { Clock } from '#libs/core';
import type { RequestRateLimiter } from '../rate-limit/request-rate-limiter/request-rate-limiter.js';
import type { Route } from '../routing/route.js';
import { createCloudRoutes, type Makings } from './cloud-route.js';
import { type CloudSettings, cloudSettings, PREFIXES, ROOT, type WrittenRoute } from './cloud-settings.js';
import { at, create, Problem } from './definition.js';
import { circuitBreaker } from './filters/circuit-breaker.js';
import { parameterFilters } from './filters/parameter-filters.js';
import { pathFilters } from './filters/path-filters.js';
import { requestHeaderFilters } from './filters/request-headers.js';
import { requestRateLimiter } from './filters/request-rate-limiter.js';
import { responseHeaderFilters } from './filters/response-headers.js';
import { retry } from './filters/retry.js';
import { statusFilters } from './filters/status-filters.js';
import { locatedRoute } from './locator.js';
import { predicateKinds } from './predicates.js';
import { WeightGroups } from './weight-groups.js';

/** Anyone who can register picks an id, which must not become a wildcard, an expression or a second argument. */
const PLAIN_ID = /^\w[\w.-]{0,199}$/;

interface Surroundings {
  readonly clock: Clock;
  readonly limiter: Pick<RequestRateLimiter, 'filter'>;
  readonly ignoredHeaders: readonly string[];
}

function fromShortForm(text: string): WrittenRoute {
  const [id, rest = ''] = text.split(/=(.*)/s);
  const [uri = '', ...predicates] = splitList(rest);
  return { id, uri, order: 0, enabled: true, predicates, filters: [], metadata: {} };
}

/** The routes that a file gives Spring Cloud Gateway, as entries of the one route table. */
export class CloudRoutes {
  /** What is written and has no effect. */
  readonly warnings = new Set<string>();
  readonly listed: readonly Route[];
  readonly isRateLimited: boolean;
  private readonly makings: Makings;

  /** Throws a `Problem` for the first thing that is not supported. */
  constructor(
    readonly settings: CloudSettings,
    view: SettingsView,
    { clock, limiter, ignoredHeaders }: Surroundings,
  ) {
    const filters = {
      ...pathFilters(),
      ...requestHeaderFilters(),
      ...responseHeaderFilters(),
      ...parameterFilters(),
      ...statusFilters(),
      Retry: retry(),
      CircuitBreaker: circuitBreaker(),
      RequestRateLimiter: requestRateLimiter(view, limiter),
    };
    this.makings = {
      settings,
      predicates: predicateKinds(clock),
      filters,
      defaultFilters: settings.defaultFilters.map((each, index) =>
        at(['defaultFilters', index], () => create(each, filters, 'filter')),
      ),
      ignoredHeaders,
      warn: (message) => this.warnings.add(message),
    };
    const weights = new WeightGroups();
    this.listed = settings.routes.flatMap((each, index) => {
      const written = typeof each === 'string' ? fromShortForm(each) : each;
      if (!written.enabled || !settings.enabled) return [];
      return at(['routes', index], () =>
        createCloudRoutes(written.id || `route-${index}`, written, weights, this.makings),
      );
    });
    const sample = this.locates ? at(['discovery', 'locator'], () => this.locate('service', new WeightGroups())) : [];
    this.isRateLimited = [...this.listed, ...sample].some(({ cloud }) =>
      cloud?.filters.some(({ name }) => name === 'RequestRateLimiter'),
    );
  }

  get locates(): boolean {
    return this.settings.enabled && this.settings.discovery.locator.enabled;
  }

  /** In the order they are tried. As in Spring, of two with the same order, the locator's comes first. */
  routesWith(services: readonly string[]): Route[] {
    const weights = new WeightGroups();
    const located = (this.locates ? services : []).flatMap((service) => {
      try {
        return PLAIN_ID.test(service) ? this.locate(service, weights) : [];
      } catch {
        // The locator's settings are sound, so it is this id that makes no pattern or address.
        return [];
      }
    });
    return [...located, ...this.listed].sort((a, b) => (a.cloud?.order ?? 0) - (b.cloud?.order ?? 0));
  }

  private locate(service: string, weights: WeightGroups): Route[] {
    const written = locatedRoute(service, this.settings.discovery.locator);
    return createCloudRoutes(written.id, written, weights, { ...this.makings, warn: () => {} });
  }
}

/** A list comes whole from one prefix, so one under another prefix would be dropped. Gives that of the routes first. */
function prefixesInOrder(view: SettingsView): string[] {
  const [withRoutes = []] = ['routes', 'default-filters'].map((list) => {
    const using = PREFIXES.filter(
      (prefix) => view.entries(`${prefix}.${list}`).length > 0 || view.get(`${prefix}.${list}`),
    );
    if (using.length <= 1) return using;
    throw new SettingsError(
      'INVALID_SETTING',
      `${using.map((prefix) => `${prefix}.${list}`).join(' and ')} are both set. Make them one list`,
    );
  });
  return [...new Set([...withRoutes, ...PREFIXES])];
}

/** Undefined if the settings have neither such a route nor the locator, which then costs nothing more. */
export function readCloudRoutes(view: SettingsView, surroundings: Surroundings): CloudRoutes | undefined {
  if (view.entries(ROOT).length === 0) return undefined;
  // Routes are made while their keys are bound, so that a refusal names the file and the line.
  const schema = cloudSettings.schema.transform((settings, context) => {
    try {
      const isUsed = settings.routes.length > 0 || settings.discovery.locator.enabled;
      return isUsed ? new CloudRoutes(settings, view, surroundings) : undefined;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      context.addIssue({ code: 'custom', path: [...error.path], message: error.message });
      return z.NEVER;
    }
  });
  return view.bind({ ...cloudSettings, schema }, prefixesInOrder(view));
}
