import { describe, expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { breakerCards, threadPoolCards } from './breaker-cards.js';
import { BrokenLinks } from './broken-links.js';
import { RecentLatency } from './recent-latency.js';
import { type InstanceReading, serviceMap } from './service-map.js';
import { TrafficMeter } from './traffic-meter.js';

const command = (name: string, group: string, fields: object = {}) => ({
  type: 'HystrixCommand',
  name,
  group,
  propertyValue_metricsRollingStatisticalWindowInMilliseconds: 10_000,
  ...fields,
});
const host = (service: string, port: number, ...events: any[]) => ({ service, address: `h:${port}`, events });
const reading = (service: string, port: number, fields: Partial<InstanceReading> = {}): InstanceReading => ({
  service,
  address: `h:${port}`,
  state: 'up',
  calls: new Map(),
  databases: [],
  topics: [],
  ...fields,
});
const traffic = (perSecond: number, errorPercent = 0) => ({ perSecond, errorPercent });

describe('the map', () => {
  it('adds up the breakers on one way, shows the worst state, and counts refused calls as errors', () => {
    const cards = breakerCards([
      host('shop', 1, command('A#one()', 'fares', { rollingCountSuccess: 30 })),
      host('shop', 2, command('A#two()', 'FARES', { rollingCountShortCircuited: 10, circuitState: 'OPEN' })),
      host('shop', 3, command('local work', 'other', { rollingCountSuccess: 99 })),
      host('gateway', 4, command('shop', 'RibbonCommand', { rollingCountSuccess: 5 })),
    ]);
    const { edges } = serviceMap([reading('gateway', 4), reading('shop', 1), reading('fares', 5)], cards);
    expect(edges).toEqual([
      { from: 'gateway', to: 'shop', traffic: traffic(0.5), breaker: 'CLOSED' },
      { from: 'shop', to: 'fares', traffic: traffic(4, 25), breaker: 'OPEN' },
    ]);
  });

  it('joins the replicas of a service at their database', () => {
    const uses = (isUp: boolean, errors: number) => ({
      databases: [{ name: 'postgresql', isUp, traffic: traffic(3, errors) }],
    });
    const { nodes, edges } = serviceMap(
      [reading('fares', 1, uses(true, 0)), reading('fares', 2, uses(false, 100))],
      [],
    );
    expect(nodes[1]).toMatchObject({ label: 'PostgreSQL', kind: 'database', state: 'degraded' });
    expect(edges).toEqual([{ from: 'fares', to: 'db:postgresql', traffic: traffic(6, 50), link: 'postgres' }]);
  });

  it('has one node for a database however it is spelled, and claims no state that no health check gave', () => {
    const { nodes, edges } = serviceMap(
      [
        reading('fares', 1, {
          databases: [
            { name: 'PostgreSQL', isUp: true },
            { name: 'postgres', traffic: traffic(2) },
          ],
        }),
        reading('points', 2, {
          databases: ['postgresql', 'mongo', 'mongodb', 'cassandra'].map((name) => ({ name, traffic: traffic(1) })),
        }),
      ],
      [],
    );
    expect(nodes.slice(2).map(({ label, state }) => `${label} ${state}`)).toEqual([
      'PostgreSQL up',
      'MongoDB unknown',
      'cassandra unknown',
    ]);
    expect(edges).toEqual([
      { from: 'fares', to: 'db:postgresql', traffic: traffic(2), link: 'postgres' },
      { from: 'points', to: 'db:postgresql', traffic: traffic(1), link: 'postgres' },
      { from: 'points', to: 'db:mongodb', traffic: traffic(2), link: 'mongo' },
      { from: 'points', to: 'db:cassandra', traffic: traffic(1) },
    ]);
  });

  const uses = (direction: any, perSecond: number, destination = 'booked') =>
    ({ system: 'rabbitmq', destination, direction, traffic: traffic(perSecond) }) as const;

  it('leads messages from the publishers through their topic to the consumers', () => {
    const { nodes, edges } = serviceMap(
      [
        reading('bookings', 1, { topics: [uses('publish', 2)] }),
        reading('bookings', 2, { topics: [uses('publish', 3)] }),
        reading('mail', 3, { topics: [{ ...uses('consume', 4), system: 'RabbitMQ' }] }),
      ],
      [],
    );
    expect(nodes.slice(2)).toMatchObject([{ kind: 'topic', label: 'booked', broker: 'RabbitMQ', state: 'unknown' }]);
    expect(edges).toEqual([
      { from: 'bookings', to: nodes[2]!.id, traffic: traffic(5), link: 'rabbitmq' },
      { from: nodes[2]!.id, to: 'mail', traffic: traffic(4), link: 'rabbitmq' },
    ]);
  });

  it("takes the hub's events over the link to the config server", () => {
    const { nodes, edges } = serviceMap([reading('a', 1, { topics: [{ ...uses('publish', 1), system: 'hub' }] })], []);
    expect([nodes[1]!.broker, edges[0]!.link]).toEqual(['config-server', 'config-server']);
  });

  it('joins the topics that are too many to draw, and keeps their traffic', () => {
    const topics = Array.from({ length: 100 }, (_, index) => uses('publish', 1, `reply-${index}`));
    const { nodes, edges } = serviceMap([reading('rpc', 1, { topics })], []);
    expect([nodes.length, nodes.at(-1)!.label, edges.at(-1)!.traffic]).toEqual([14, 'all others', traffic(88)]);
  });

  it('leaves out a removed service unless it is still called', () => {
    const labelsAt = (perSecond: number) => {
      const calls = new Map([['points', traffic(perSecond, 100)]]);
      return serviceMap([reading('gateway', 1, { calls })], [], (service) => service === 'points').nodes.map(
        ({ id }) => id,
      );
    };
    expect([labelsAt(0), labelsAt(1)]).toEqual([['gateway'], ['gateway', 'points']]);
  });

  it('does not call a database down because those who would know are gone', () => {
    const { nodes } = serviceMap([reading('fares', 1, { state: 'gone', databases: [{ name: 'mongodb' }] })], []);
    expect(nodes.map(({ state }) => state)).toEqual(['down', 'unknown']);
  });

  it('does not call a database down because the link to it is broken, or was a moment ago', () => {
    const clock = new ManualClock();
    const links = new BrokenLinks(clock);
    const stateWith = (...faults: any[]) => {
      links.update(faults);
      const cutOff = reading('fares', 1, { databases: [{ name: 'postgresql', isUp: false }] });
      clock.advanceMs(6000);
      return serviceMap([links.withoutBlame(cutOff)], []).nodes[1]!.state;
    };
    const on = (link: string, address: string) => ({ link, instances: [{ address }] });
    expect(stateWith(on('redis', 'h:1'), on('postgres', 'h:2'))).toBe('down');
    expect([stateWith(on('postgres', 'h:1')), stateWith(), stateWith()]).toEqual(['unknown', 'unknown', 'down']);
  });

  it('shows a service that is called but does not run, a fixed address, and the platform apart', () => {
    const calls = new Map([
      ['hotels', traffic(1, 100)],
      ['http://127.0.0.1:1', undefined],
    ]);
    const { nodes } = serviceMap(
      [reading('gateway', 1, { calls }), reading('log-tracing', 2, { state: 'unlisted' })],
      [],
    );
    expect(nodes.map(({ label, kind, state }) => [label, kind, state])).toEqual([
      ['gateway', 'service', 'up'],
      ['trace-store', 'platform', 'up'],
      ['hotels', 'service', 'down'],
      ['127.0.0.1:1', 'external', 'unknown'],
    ]);
  });

  it.each([
    ['silent', 'degraded'],
    ['down', 'degraded'],
    ['unlisted', 'degraded'],
    ['gone', 'up'],
  ] as const)('with one of two instances %s, has the service %s', (state, expected) => {
    expect(serviceMap([reading('a', 1), reading('a', 2, { state })], []).nodes[0]!.state).toBe(expected);
  });
});

describe('cards', () => {
  it('merges hosts: counts add up, errors are weighted, rules are not doubled, and the nearest probe counts', () => {
    const own = (requestCount: number, errorCount: number, more: object) =>
      command('k', 'g', {
        requestCount,
        errorCount,
        rollingCountFailure: errorCount,
        rollingCountSuccess: requestCount - errorCount,
        propertyValue_circuitBreakerSleepWindowInMilliseconds: 5000,
        ...more,
      });
    const cards = breakerCards([
      host('shop', 1, own(80, 0, { circuitState: 'CLOSED' })),
      host('shop', 2, own(10, 10, { circuitState: 'OPEN', nextProbeInMs: 4000 })),
      host('shop', 3, own(10, 10, { circuitState: 'OPEN', nextProbeInMs: 1500 })),
      host('zoo', 4, own(1, 0, {})),
    ]);
    expect(cards).toMatchObject([
      {
        service: 'shop',
        state: 'OPEN',
        hosts: 3,
        hostsInState: 2,
        nextProbeInMs: 1500,
        perSecond: 10,
        errorPercent: 20,
        rules: { sleepMs: 5000 },
      },
      { service: 'zoo', state: 'CLOSED', hosts: 1 },
    ]);
  });

  it("reads real Hystrix's flags and percentiles, and takes nonsense for zero", () => {
    const java = (p50: number) =>
      command('k', 'g', {
        isCircuitBreakerOpen: true,
        latencyExecute: { 50: p50 },
        rollingCountTimeout: 'many',
        latencyExecute_mean: null,
      });
    const [card] = breakerCards([host('a', 1, java(10)), host('a', 2, java(21))]);
    expect(card).toMatchObject({ state: 'OPEN', counts: { timeout: 0 }, latency: { median: 15, mean: 0 } });
    const forced = command('k', 'g', { isCircuitBreakerOpen: false, propertyValue_circuitBreakerForceOpen: true });
    expect(breakerCards([host('a', 1, forced)])[0]!.state).toBe('FORCED_OPEN');
  });

  it('sums thread pools, but not their queue limit', () => {
    const pool = {
      type: 'HystrixThreadPool',
      name: 'p',
      rollingCountThreadsExecuted: 20,
      propertyValue_queueSizeRejectionThreshold: 5,
    };
    expect(threadPoolCards([host('a', 1, pool), host('a', 2, pool)])).toMatchObject([
      { hosts: 2, perSecond: 4, figures: { executions: 40, queueSize: 5 } },
    ]);
  });

  it('charts the latency of the newest calls only', () => {
    const latency = new RecentLatency();
    const look = (latencyExecuteHistogram: object) => {
      const event = command('k', 'g', { latencyExecuteHistogram });
      latency.update([host('a', 1, event)]);
      return latency.of([event]);
    };
    expect(look({ 992: 500 })).toBeUndefined();
    expect(look({ 992: 500, 4: 9, 8: 1 })).toEqual({ median: 4, p99: 8 });
    expect(look({ 992: 500, 4: 9, 8: 1 })).toBeUndefined();
    expect(look({ 992: 100, 4: 20, 8: 1 })).toBeUndefined();
  });
});

it('measures a rate over the last seconds, and starts anew after a restart or a pause', () => {
  const meter = new TrafficMeter();
  expect(meter.read({ total: 100, failed: 50 }, 0)).toBeUndefined();
  expect(meter.read({ total: 140, failed: 60 }, 2000)).toEqual(traffic(20, 25));
  expect(meter.read({ total: 3, failed: 0 }, 3000)).toBeUndefined();
  expect(meter.read({ total: 8, failed: 0 }, 4000)).toEqual(traffic(5));
  expect(meter.read({ total: 9000, failed: 0 }, 60_000)).toBeUndefined();
});
