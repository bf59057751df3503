/** The place of every shipped filter, in one list. The numbers that Zuul has are Zuul's. */
export const ORDER = {
  pre: {
    RequestLogFilter: -30,
    CorsFilter: -20,
    LoadSheddingFilter: -10,
    AccessTokenFilter: -6,
    BasicAuthFilter: -5,
    RateLimitPreFilter: -1,
    ZuulRateLimiterFilter: 0,
    PreDecorationFilter: 5,
    StaticResponseFilter: 6,
    ServiceCredentialsFilter: 7,
    CanaryFilter: 8,
  },
  route: {
    RouteRequestFilter: 1,
    MirrorFilter: 5,
    CloudRoutingFilter: 9,
    RibbonRoutingFilter: 10,
    SimpleHostRoutingFilter: 100,
    SendForwardFilter: 500,
    NotFoundFilter: 1000,
  },
  post: { RouteResponseFilter: -100, LocationRewriteFilter: 900, RateLimitPostFilter: 990, SendResponseFilter: 1000 },
  error: { SendErrorFilter: 0 },
} as const;

type Order = typeof ORDER;

/** The name, type and order of a shipped filter. */
export function placed<Type extends keyof Order>(
  type: Type,
  name: keyof Order[Type] & string,
): { type: Type; name: string; order: number } {
  return { type, name, order: ORDER[type][name] as number };
}
