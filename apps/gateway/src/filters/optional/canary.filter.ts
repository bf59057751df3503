import { createHash } from 'node:crypto';
import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import type { Discovery, ServiceInstance } from '#libs/discovery';
import type { Context, GatewayFilter } from '../context.js';
import { headerName } from '../header-settings.js';
import { placed } from '../order.js';
import { percentWheel } from './percent-wheel.js';

const canary = z.object({
  metadata: z.string().min(1).default('version').describe("The entry of an instance's metadata that tells them apart"),
  weights: z
    .record(z.string(), z.int().min(0).max(100))
    .refine(
      (weights) => Object.values(weights).reduce((sum, each) => sum + each, 0) <= 100,
      'must add up to at most 100',
    )
    .describe('The percent of requests for each value. The rest goes to instances with none of these values'),
  header: headerName.optional().describe('A request header that asks for a value, whatever the weights'),
  stickyHeader: headerName.optional().describe('Requests with the same value of this header fall on the same side'),
});

const canarySettings = defineSettings(
  'zuul',
  z.object({ canary: z.record(z.string(), canary).describe('Canary rules, by service id') }),
);

type Accepts = (instance: ServiceInstance) => boolean;
type Chooser = (headers: Context['headers'], instances: readonly ServiceInstance[]) => Accepts;

function chooserOf({ metadata: entry, weights, header, stickyHeader }: z.infer<typeof canary>): Chooser {
  const nextPosition = percentWheel();
  const shares = Object.entries(weights);
  const having =
    (value: unknown): Accepts =>
    ({ metadata }) =>
      metadata[entry] === value;
  const isStable: Accepts = ({ metadata }) => !Object.hasOwn(weights, metadata[entry] ?? '');

  return (headers, instances) => {
    const asked = header && headers[header];
    if (asked && instances.some(having(asked))) return having(asked);
    const sticky = stickyHeader && headers[stickyHeader];
    let position = sticky ? createHash('sha256').update(String(sticky)).digest().readUInt32BE() % 100 : nextPosition();
    const [value] = shares.find(([, weight]) => (position -= weight) < 0) ?? [];
    return value !== undefined && instances.some(having(value)) ? having(value) : isStable;
  };
}

/** Splits a service's requests between its instances by their metadata in the registry. */
export function canaryFilters(view: SettingsView, discovery: Discovery): GatewayFilter[] {
  const rules = Object.entries(view.bind(canarySettings).canary);
  const choosers = new Map(rules.map(([service, rule]) => [service.toLowerCase(), chooserOf(rule)]));
  const run = (context: Context): void => {
    if (context.target?.kind !== 'service' || context.response) return;
    const service = context.target.serviceId.toLowerCase();
    context.accepts ??= choosers.get(service)?.(context.headers, discovery.instances(service));
  };
  return rules.length > 0 ? [{ ...placed('pre', 'CanaryFilter'), run }] : [];
}
