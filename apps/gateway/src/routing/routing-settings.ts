import { z } from 'zod';
import { defineSettings } from '#libs/config';
import { rewriteRule } from './rewrite.js';
import { userRegex } from './user-regex.js';

const isLocation = (text: string): boolean => !/^https?:/i.test(text) || URL.parse(text)?.hash === '';
const LOCATION_RULE = 'must be a URL such as http://host:8080/base with no "#", "forward:/path" or a service id';

const headerNames = z.array(z.string().toLowerCase());

const longRoute = z.object({
  id: z.string().optional().describe("The route's id for rate limits and metrics. Its name, unless set"),
  path: z.string().optional().describe('An Ant pattern. `/<name>/**` unless set'),
  serviceId: z.string().optional().describe("The service to call. The route's name, unless set"),
  url: z.string().refine(isLocation, LOCATION_RULE).optional().describe('Or a fixed URL, or `forward:/local/path`'),
  stripPrefix: z.boolean().default(true).describe("Whether the pattern's segments before its first `*` are cut off"),
  retryable: z.boolean().optional().describe('Whether a failed call is tried again. `zuul.retryable` unless set'),
  sensitiveHeaders: headerNames.optional().describe('Replaces `zuul.sensitive-headers` for this route'),
  customSensitiveHeaders: z.boolean().default(false).describe('True without a list lets every header pass'),
  rewrite: z.array(rewriteRule).describe('Path rewriting rules; the first that matches applies'),
});

const shortRoute = z
  .string()
  .refine((text) => isLocation(text.slice(text.indexOf('=') + 1).trim()), `after "=" it ${LOCATION_RULE}`);

const serviceRouteMapper = z
  .object({
    servicePattern: userRegex.describe('An expression with named groups, tried on each discovered service id'),
    routePattern: z.string().describe('What the match becomes in the path, such as `{version}/{name}`'),
  })
  .superRefine(({ servicePattern, routePattern }, context) => {
    const missing = servicePattern.missingGroup(routePattern);
    if (missing)
      context.addIssue({ code: 'custom', path: ['routePattern'], message: `service-pattern has no group ${missing}` });
  });

export const routingSettings = defineSettings(
  'zuul',
  z.object({
    routes: z.record(z.string(), z.union([shortRoute, longRoute])).describe('The routes, in the order they are tried'),
    prefix: z.string().default('').describe('A path in front of every route'),
    stripPrefix: z.boolean().default(true).describe('Whether `prefix` is cut off before a request is sent on'),
    retryable: z.boolean().default(false).describe('Whether routes try a failed call again, unless they say otherwise'),
    ignoredServices: z.array(z.string()).describe('Services that get no route of their own. `*` is a wildcard'),
    ignoreLocalService: z.boolean().default(true).describe('Whether the gateway itself is such a service'),
    ignoredPatterns: z.array(z.string()).describe('Ant patterns of paths that are never routed'),
    serviceRouteMapper: serviceRouteMapper.optional().describe('Turns discovered service ids into paths'),
    servletPath: z.string().default('/zuul').describe('A second entrance to every route'),
    decodeUrl: z.boolean().default(true).describe('Whether routes match on the decoded path'),
    removeSemicolonContent: z.boolean().default(true).describe('Whether `;name=value` is dropped from the path sent'),
    sensitiveHeaders: headerNames
      .default(['cookie', 'set-cookie', 'authorization'])
      .describe('Headers dropped in both directions'),
    ignoredHeaders: headerNames.describe('More headers to drop, which no route can allow'),
    addProxyHeaders: z.boolean().default(true).describe('Whether `X-Forwarded-*` headers are added'),
    addHostHeader: z.boolean().default(false).describe("Whether services see the client's `Host` header"),
    maxBufferedBytes: z
      .int()
      .min(0)
      .default(10 * 2 ** 20)
      .describe('The largest body held in memory, for a retry or a filter'),
    forceOriginalQueryStringEncoding: z.boolean().optional().describe('No effect: the query is always sent as it came'),
    setContentLength: z.boolean().optional().describe('No effect: `Content-Length` is always passed on'),
  }),
);

export type LongRoute = z.infer<typeof longRoute>;
export type RoutingSettings = z.infer<typeof routingSettings.schema>;
