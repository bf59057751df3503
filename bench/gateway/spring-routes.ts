// The route /fares/** in the words of each Spring gateway. Limits are raised where 64 connections would meet them.
import type { Settings } from '../measure/java.js';

const GATEWAY = 'spring.cloud.gateway.server.webflux';
const ROUTE = `${GATEWAY}.routes[0]`;

const CLOUD_ROUTE = {
  [`${ROUTE}.id`]: 'fares',
  [`${ROUTE}.predicates[0]`]: 'Path=/fares/**',
  [`${ROUTE}.filters[0]`]: 'StripPrefix=1',
};

/** Spring Cloud Gateway at its fastest: a fixed address, and nothing counted or traced. */
export const plainCloudRoute = (origin: string): Settings => ({
  ...CLOUD_ROUTE,
  [`${ROUTE}.uri`]: origin,
  [`${GATEWAY}.metrics.enabled`]: false,
  [`${GATEWAY}.observability.enabled`]: false,
  'management.tracing.enabled': false,
  'spring.autoconfigure.exclude': ['ObservationAutoConfiguration', 'web.reactive.WebFluxObservationAutoConfiguration']
    .map((name) => `org.springframework.boot.actuate.autoconfigure.observation.${name}`)
    .join(),
});

/** The work that Tarmac does: balancer, breaker, metrics, and forwarding and trace headers, with no trace sampled. */
export const cloudServiceRoute = (origin: string): Settings => ({
  ...CLOUD_ROUTE,
  [`${ROUTE}.uri`]: 'lb://fares',
  [`${ROUTE}.filters[1]`]: 'CircuitBreaker=fares',
  [`${GATEWAY}.trusted-proxies`]: '127[.]0[.]0[.]1',
  'spring.cloud.discovery.client.simple.instances.fares[0].uri': origin,
  'resilience4j.timelimiter.configs.default.timeout-duration': '20s',
  'resilience4j.bulkhead.configs.default.max-concurrent-calls': 128,
  'management.tracing.sampling.probability': 0,
});

/** Through Ribbon and Hystrix, with forwarding headers and no tracing. */
export const zuulServiceRoute = (origin: string): Settings => ({
  'zuul.routes.fares': '/fares/**',
  'zuul.semaphore.max-semaphores': 128,
  'fares.ribbon.listOfServers': new URL(origin).host,
  'ribbon.MaxConnectionsPerHost': 128,
  'ribbon.ReadTimeout': 20_000,
});
