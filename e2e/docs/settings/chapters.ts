export interface Chapter {
  readonly title: string;
  /** A key is listed at the longest prefix of any chapter that it starts with. */
  readonly prefixes: readonly string[];
  /** Markdown that goes before the table. */
  readonly lead: string;
}

export const INTRODUCTION = `# Settings

Every key that Tarmac reads. \`npm run docs\` writes this page from the schemas that check the values, so edit those.

- Case, \`-\` and \`_\` do not matter: \`server.port\` is also \`--server.port=\` and \`SERVER_PORT\`.
  [Configuration](config.md) says where values come from, and which wins.
- A duration is \`500ms\`, \`30s\` or \`PT1.5S\`. The unit in brackets is that of a bare number.
- A list is YAML items, or text with commas. \`<name>\` is a name of your choice, and \`[n]\` an item of a list.
- These are the built-in defaults. An app changes a few for itself, and the sandbox more in [\`config/\`](../config).
  \`/actuator/env\` shows both.`;

export const CHAPTERS: readonly Chapter[] = [
  {
    title: 'Every app',
    prefixes: [
      'server',
      'spring.application',
      'spring.lifecycle',
      'spring.security',
      'security',
      'management',
      'endpoints',
      'logging',
      'springdoc',
      'tarmac.control',
      'tarmac.settings',
      'tarmac.shutdown',
    ],
    lead: "See [what every app has](actuator.md). `server.*` but for compression, the base path and the app's name are read at start.\n`info.*` is free, and shows at `/actuator/info`.",
  },
  {
    title: 'Config client',
    prefixes: ['spring.cloud.config', 'spring.config', 'spring.profiles', 'encrypt'],
    lead: 'See [configuration](config.md#where-an-apps-settings-come-from).',
  },
  { title: 'Config server', prefixes: ['spring.cloud.config.server'], lead: 'See [the server](config.md#the-server).' },
  {
    title: 'Bus',
    prefixes: ['spring.cloud.bus', 'spring.rabbitmq', 'tarmac.bus'],
    lead: 'See [the bus](bus.md). The transport is chosen at start.',
  },
  {
    title: 'Registry client',
    prefixes: ['eureka.client', 'eureka.instance'],
    lead: `See [the registry](registry.md). \`enabled\`, \`register-with-eureka\`, \`fetch-registry\` and
\`filter-only-up-instances\` are read at start. A refresh that changes a key of \`eureka.instance\` registers the app again.
With no \`service-url\`, the registry is \`http://localhost:8761/eureka/\`.`,
  },
  {
    title: 'Registry server',
    prefixes: ['eureka.server', 'eureka.dashboard'],
    lead: 'See [the registry](registry.md). A refresh applies these, and the list of peers.',
  },
  {
    title: 'Breakers',
    prefixes: ['hystrix.command', 'hystrix.threadpool', 'hystrix.collapser', 'hystrix'],
    lead: `See [breakers](breakers.md#settings). In place of \`default\`, write the key of one command, thread pool or
collapser. All follow a refresh.`,
  },
  {
    title: 'Resilience4j',
    prefixes: ['circuitbreaker', 'timelimiter', 'bulkhead', 'retry'].map((kind) => `resilience4j.${kind}`),
    lead: `See [Resilience4j's rules](resilience4j.md). In place of \`configs.default\`, write \`instances.<name>\` or
\`configs.<name>\`. All follow a refresh.`,
  },
  {
    title: 'Clients',
    prefixes: ['ribbon', 'niws', 'feign'],
    lead: `See [clients](clients.md) and [the pool](pool.md). For one service, write \`<service>.ribbon.ReadTimeout\`, or
its name in place of \`default\`. \`feign\` may also be \`spring.cloud.openfeign\`. All follow a refresh.`,
  },
  {
    title: 'Redis',
    prefixes: ['spring.data.redis', 'dyno'],
    lead: `See [the pool](pool.md#redis). \`spring.data.redis\` may also be \`spring.redis\`. In place of \`default\`, write
\`fares\`, \`ratelimit\` or \`redis-limiter\` for that pool alone.`,
  },
  {
    title: 'Gateway',
    prefixes: ['zuul.routes', 'zuul.prefix', 'zuul.strip-prefix', 'zuul', 'zuul.cors', 'zuul.fallbacks'],
    lead: 'See [the gateway](gateway.md).',
  },
  {
    title: 'Spring Cloud Gateway routes',
    prefixes: ['spring.cloud.gateway.server.webflux'],
    lead: 'See [the routes](gateway-cloud-routes.md). The prefix may also be `spring.cloud.gateway`. All follow a refresh.',
  },
  {
    title: 'Gateway filters',
    prefixes: [
      'access-token',
      'basic-auth',
      'canary',
      'load-shedding',
      'mirrors',
      'request-log',
      'service-credentials',
      'static-responses',
      'api-docs',
      'filter',
      '<Name>',
    ].map((name) => `zuul.${name}`),
    lead: 'See [the shipped filters](gateway-shipped-filters.md), and [your own](gateway-filters.md).',
  },
  {
    title: 'Rate limits',
    prefixes: [
      'zuul.ratelimit',
      'zuul.redis-limiter',
      'tarmac.limiter-changes',
      'spring.cloud.consul',
      'spring.cloud.gateway.server.webflux.redis-rate-limiter',
      'spring.cloud.gateway.server.webflux.filter.request-rate-limiter',
      'tarmac.key-resolvers',
    ],
    lead: 'See [rate limits](rate-limits.md). All follow a refresh.',
  },
  {
    title: 'Sidecar',
    prefixes: ['sidecar', 'tarmac.sidecar'],
    lead: 'See [the sidecar](sidecar.md). `health-uri` and `health-interval` follow a refresh, and the others are read at start.',
  },
  {
    title: 'Tracing',
    prefixes: ['spring.zipkin', 'spring.sleuth', 'management.tracing', 'management.zipkin', 'tarmac.tracing', 'zipkin'],
    lead: "See [tracing](tracing.md). `zipkin.*` is the [trace store's](trace-store.md), and is read at start.",
  },
  {
    title: 'Turbine',
    prefixes: ['turbine'],
    lead: 'See [Turbine](turbine.md). They follow a refresh. Two more keys shape [the URL of a stream](turbine.md#instances).',
  },
  {
    title: 'Flights',
    prefixes: [
      'spring.datasource',
      'spring.data.mongodb',
      'tarmac.fares',
      'tarmac.trace-url',
      'tarmac.data-dir',
      'tarmac.database-timeout',
      'tarmac.max-embedded-flights',
    ],
    lead: "See [the showcase](flights.md). The stores' keys are read at start, but for the size of the pool.",
  },
  {
    title: 'Faults and the sandbox',
    prefixes: ['tarmac'],
    lead: 'See [faults](faults.md) and [the console](console.md).',
  },
];
