import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';
import { userRegex } from '../routing/user-regex.js';

export const ROOT = 'spring.cloud.gateway';
/** The newest spelling comes first. The last two are those of the gateway's servlet edition. */
export const PREFIXES = [`${ROOT}.server.webflux`, ROOT, `${ROOT}.server.webmvc`, `${ROOT}.mvc`] as const;

/** A misspelled `filters` or `args` would drop a filter, so a key that is not known refuses the file. */
const noOthers = (known: string): z.ZodType =>
  z
    .unknown()
    .refine(() => false, `is not known here, where the keys are ${known}`)
    .describe('Any other key refuses the file');

const definitions = (what: string): z.ZodType<Definition[]> =>
  z.array(
    z.union([
      z.string(),
      z
        .object({
          name: z.string().describe(`The ${what}'s name, in the long form`),
          args: z.record(z.string(), z.string()).describe('Its arguments'),
        })
        .catchall(noOthers('name and args')),
    ]),
  );

/** A predicate or a filter, as `Name=a,b` or by name and arguments. */
export type Definition = string | { readonly name: string; readonly args: Readonly<Record<string, string>> };

const longRoute = z
  .object({
    id: z.string().optional().describe("The route's id. `route-0`, `route-1` and so on, unless set"),
    uri: z.string().describe('`lb://service`, `http://host:port`, `forward:/path` or `no://op`'),
    order: z.int().default(0).describe('Lower is tried first'),
    enabled: z.boolean().default(true).describe('Whether the route is in force'),
    predicates: definitions('predicate').describe('What a request must meet, such as `Path=/fares/**`'),
    filters: definitions('filter').describe('What is done to it, such as `StripPrefix=1`'),
    metadata: z.object({
      connectTimeout: z.int().min(0).optional().describe('Milliseconds, in place of `httpclient.connect-timeout`'),
      responseTimeout: z.int().optional().describe('Milliseconds, in place of `httpclient.response-timeout`'),
      cors: z.unknown().optional().describe('Has no effect: set `zuul.cors`'),
    }),
  })
  .catchall(noOthers('id, uri, order, enabled, predicates, filters and metadata'));

export type WrittenRoute = z.infer<typeof longRoute>;

const on = (description: string): z.ZodDefault<z.ZodBoolean> => z.boolean().default(true).describe(description);
const sends = (header: string): z.ZodDefault<z.ZodBoolean> => on(`Whether \`X-Forwarded-${header}\` is sent`);
const appends = (): z.ZodDefault<z.ZodBoolean> => on('Whether it follows the value that came in, or replaces it');

export const cloudSettings = defineSettings(
  PREFIXES[0],
  z.object({
    enabled: on("Whether Spring Cloud Gateway's routes are in force"),
    routes: z.array(z.union([z.string(), longRoute])).describe('The routes. The short form is `id=uri,predicate`'),
    defaultFilters: definitions('filter').describe('Filters for each of these routes'),
    discovery: z.object({
      locator: z.object({
        enabled: z.boolean().default(false).describe('Whether each service in the registry gets a route'),
        lowerCaseServiceId: z.boolean().default(false).describe('Whether its path is `/fares/**`, not `/FARES/**`'),
        routeIdPrefix: z
          .string()
          .default('ReactiveCompositeDiscoveryClient_')
          .describe("Goes before the service's id in the route's"),
        includeExpression: z
          .literal('true', 'must be true, as no other is supported. Leave services out with zuul.ignored-services')
          .optional()
          .describe('Only `true`. `zuul.ignored-services` leaves services out'),
        urlExpression: z.string().default("'lb://'+serviceId").describe("The route's `uri`"),
        predicates: definitions('predicate').describe("In place of `Path='/'+serviceId+'/**'`"),
        filters: definitions('filter').describe('In place of `StripPrefix=1`'),
      }),
    }),
    httpclient: z.object({
      connectTimeout: z.int().min(0).default(30_000).describe('Milliseconds to connect'),
      responseTimeout: duration().optional().describe('The longest silence of a service. No limit unless set'),
    }),
    loadbalancer: z.object({
      use404: z.boolean().default(false).describe('Whether a service with no instance gives 404, not 503'),
    }),
    trustedProxies: userRegex
      .optional()
      .describe('An expression for the addresses whose requests get `Forwarded` and `X-Forwarded-*`'),
    forwarded: z.object({ enabled: on('Whether `Forwarded` is sent') }),
    xForwarded: z.object({
      enabled: on('Whether `X-Forwarded-*` are sent'),
      forEnabled: sends('For'),
      forAppend: appends(),
      hostEnabled: sends('Host'),
      hostAppend: appends(),
      portEnabled: sends('Port'),
      portAppend: appends(),
      protoEnabled: sends('Proto'),
      protoAppend: appends(),
      prefixEnabled: sends('Prefix'),
      prefixAppend: appends(),
    }),
  }),
  { alsoUnder: PREFIXES.slice(1) },
);

export type CloudSettings = z.infer<typeof cloudSettings.schema>;
