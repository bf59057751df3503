import { httpRequest } from '#libs/core';
import { tempFolder } from '#libs/testing';
import { repeat } from '../measure/repeat.js';
import { type Costs, cpuMicrosEach, heapMb, startMeasured } from './costs.js';

/** As many as the larger run has callers, so that both gateways are equally warm. */
const FILLING_REQUESTS = 90_000;
const MEASURED_REQUESTS = 10_000;
/** A prime: stepping by it visits every caller, and not in the order in which they were stored. */
const STRIDE = 7919;

const STATIC_REPLY = [
  'zuul.routes.fares.path=/fares',
  'zuul.routes.fares.url=forward:/',
  'zuul.static-responses.fares.path=/fares',
  'zuul.static-responses.fares.body=420',
];

/** The gateway's two limiters, each counting in memory by a header. */
export const LIMITERS = {
  'Fixed windows': [
    'zuul.ratelimit.enabled=true',
    'zuul.ratelimit.default-policy-list[0].limit=1000',
    'zuul.ratelimit.default-policy-list[0].refresh-interval=1h',
    'zuul.ratelimit.default-policy-list[0].type[0]=http_header=x-caller',
  ],
  'Sliding windows': [
    'zuul.redis-limiter.policy-map.fares.path-reg-exp=/fares',
    "zuul.redis-limiter.policy-map.fares.base-exp=Headers['x-caller']",
    'zuul.redis-limiter.policy-map.fares.time-unit=HOURS',
    'zuul.redis-limiter.policy-map.fares.permits=1000',
  ],
};

/** The costs of a gateway whose limiter knows `size` callers. */
export async function limiterCosts(limiter: keyof typeof LIMITERS, size: number): Promise<Costs> {
  const folder = tempFolder();
  const file = folder.write('gateway.properties', [...STATIC_REPLY, ...LIMITERS[limiter]].join('\n'));
  const gateway = await startMeasured('gateway', { 'spring.config.location': file });
  const statusFor = async (caller: string): Promise<number> =>
    (await httpRequest(`${gateway.url}/fares`, { headers: { 'x-caller': caller }, timeoutMs: 30_000 })).status;
  let turn = 0;
  const callAsNext = async (): Promise<void> => {
    const status = await statusFor(`caller-${(turn++ * STRIDE) % size}`);
    if (status !== 200) throw new Error(`A caller within the limit got ${status}.`);
  };
  try {
    await repeat(1000, async () => void (await statusFor('greedy')));
    if ((await statusFor('greedy')) === 200) throw new Error(`The limiter is not counting:\n${gateway.output()}`);
    const emptyMb = await heapMb(gateway);
    await repeat(FILLING_REQUESTS, callAsNext, 16);
    return {
      [`${limiter}: heap for the keys, MB`]: { needs: 10, value: (await heapMb(gateway)) - emptyMb },
      [`${limiter}: a request, CPU µs`]: {
        needs: 1,
        value: await cpuMicrosEach(gateway, MEASURED_REQUESTS, callAsNext),
      },
    };
  } finally {
    await gateway.stop('SIGKILL');
    folder.remove();
  }
}
