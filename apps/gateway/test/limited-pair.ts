import { type Sent, serve } from '#libs/testing';
import { startGateway } from './test-gateway.js';

/** Two gateways with the same settings, in front of one service. */
export async function startPair(args: Record<string, string | number | boolean> = {}) {
  const service = await serve((request, response) =>
    setTimeout(() => response.end(), request.url === '/slow' ? 120 : 0),
  );
  const common = { 'zuul.routes.books.url': service.url, 'zuul.host.socket-timeout-millis': 50_000, ...args };
  const [first, second] = await Promise.all([startGateway({}, common), startGateway({}, common)]);
  return {
    first,
    second,
    configure: (properties: Record<string, string | number | boolean>) =>
      Promise.all([first.configure(properties), second.configure(properties)]),
    /** Sends them all at once, to the two in turn, and counts each status. */
    async burst(requests: number, path: string, sent?: Sent) {
      const replies = Array.from({ length: requests }, (_, at) => (at % 2 ? first : second).send(path, sent));
      const counts: Record<number, number> = {};
      for (const { status } of await Promise.all(replies)) counts[status] = (counts[status] ?? 0) + 1;
      return counts;
    },
    stop: () => Promise.all([first.stop(), second.stop(), service.close()]),
  };
}

export type Pair = Awaited<ReturnType<typeof startPair>>;

/** A route for every path, whose RequestRateLimiter admits this many requests. One more comes in 1,000 seconds. */
export function limitedRoute(id: string, requests: number, args: object) {
  const all = {
    'redis-rate-limiter.replenishRate': 1,
    'redis-rate-limiter.burstCapacity': requests * 1000,
    'redis-rate-limiter.requestedTokens': 1000,
    ...args,
  };
  const route = 'spring.cloud.gateway.routes[0]';
  return {
    [`${route}.id`]: id,
    [`${route}.uri`]: 'no://op',
    [`${route}.predicates[0]`]: 'Path=/**',
    [`${route}.filters[0].name`]: 'RequestRateLimiter',
    ...Object.fromEntries(Object.entries(all).map(([key, value]) => [`${route}.filters[0].args.${key}`, value])),
  };
}
