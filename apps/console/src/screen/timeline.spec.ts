import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { breakerCards } from './breaker-cards.js';
import { Narrator } from './narrator.js';
import { Roster } from './roster.js';
import { serviceMap } from './service-map.js';
import { Timeline } from './timeline.js';

const COSTS = 'direct-flight-cost-service';
const frontend = { service: 'flight-aggregation-frontend', address: '127.0.0.1:8080' };
const costs = (port: number) => ({ service: COSTS, address: `127.0.0.1:${port}` });

function story() {
  const timeline = new Timeline(new ManualClock());
  const narrator = new Narrator(
    (event) => timeline.add(event),
    () => new Set([COSTS]),
  );
  const told = () => timeline.newestFirst.map(({ text, times }) => (times > 1 ? `${text} x${times}` : text)).reverse();
  return { timeline, narrator, told };
}

const change = (epochMs: number, from: string, to: string, reason: string) => ({
  commandKey: 'Fares#find()',
  group: COSTS,
  from,
  to,
  reason,
  epochMs,
});

it("tells a breaker's story, with failed probes as one entry", () => {
  const { narrator, told } = story();
  const breakerChanges = [
    change(1, 'CLOSED', 'OPEN', '12 of 20 calls failed, limit 50%'),
    ...[2, 4, 6].flatMap((at) => [
      change(at, 'OPEN', 'HALF_OPEN', ''),
      change(at + 1, 'HALF_OPEN', 'OPEN', 'the probe timed out'),
    ]),
    change(9, 'HALF_OPEN', 'CLOSED', 'the probe succeeded'),
    change(10, 'CLOSED', 'FORCED_OPEN', 'the settings changed'),
    change(11, 'FORCED_OPEN', 'CLOSED', 'the settings changed'),
  ];
  narrator.activity(frontend, { breakerChanges, settingsChanges: [] });
  expect(told()).toEqual([
    'Breaker frontend → cost-service opened: 12 of 20 calls failed, limit 50%.',
    'Probe failed, so breaker frontend → cost-service stays open: the probe timed out. x3',
    'Breaker frontend → cost-service closed: the probe succeeded.',
    'Breaker frontend → cost-service was forced open: every call is refused.',
    'Breaker frontend → cost-service decides for itself again, and is closed.',
  ]);
});

it('does not say that probes failed which were only slow', () => {
  const { narrator, told } = story();
  const breakerChanges = [change(1, 'HALF_OPEN', 'OPEN', '2 of 3 probes took over 500 ms, limit 50%')];
  narrator.activity(frontend, { breakerChanges, settingsChanges: [] });
  expect(told()).toEqual(['Breaker frontend → cost-service stays open: 2 of 3 probes took over 500 ms, limit 50%.']);
});

it('tells of instances that come and go, but not of those that were there', () => {
  const { narrator, told } = story();
  for (const ports of [[], [8085, 9000], [8085], [8085], [], [9000]]) narrator.registry(ports.map(costs));
  expect(told().slice(1)).toEqual([
    'Instance lost: cost-service :9000 is no longer in the registry. 1 is left.',
    'Instance lost: cost-service :8085 is no longer in the registry. None is left.',
    'cost-service :9000 joined the registry.',
  ]);
});

it('tells of a changed setting once for all replicas, and not of the keys that force a breaker', () => {
  const { narrator, told } = story();
  const changed = (port: number, epochMs: number, keys: string[]) =>
    narrator.activity(costs(port), { breakerChanges: [], settingsChanges: [{ epochMs, keys }] });
  changed(8085, 100, ['a', 'b', 'c', 'd', 'e']);
  changed(9000, 130, ['a', 'b', 'c', 'd', 'e']);
  changed(9000, 9000, ['hystrix.command.k.circuitBreaker.forceOpen']);
  expect(told()).toEqual(['Config changed for cost-service: a, b, c and 2 more.']);
});

it('tells what changed in the picture: health, databases, and breakers that keep no history', () => {
  const { narrator, told } = story();
  for (const isUp of [true, false, false, true]) {
    const reading = {
      ...costs(8085),
      state: isUp ? ('up' as const) : ('down' as const),
      calls: new Map(),
      databases: [{ name: 'postgresql', isUp }],
      topics: [],
    };
    const event = { type: 'HystrixCommand', name: 'book', isCircuitBreakerOpen: !isUp, requestCount: 4, errorCount: 3 };
    narrator.picture(serviceMap([reading], []), breakerCards([{ service: 'java', address: 'h:1', events: [event] }]));
  }
  expect(told()).toEqual([
    'cost-service :8085 reports that it is unhealthy.',
    'PostgreSQL does not answer.',
    'Breaker book of java opened: 75% of its calls failed.',
    'cost-service :8085 is well again.',
    'PostgreSQL answers again.',
    'Breaker book of java closed: a call succeeded.',
  ]);
});

it('puts late news in its place, and is bounded', () => {
  const { timeline, told } = story();
  for (let epochMs = 0; epochMs < 600; epochMs += 2) timeline.add({ text: `at ${epochMs}`, tone: 'info', epochMs });
  timeline.add({ text: 'x'.repeat(5000), tone: 'info', epochMs: 597 });
  expect(told()).toHaveLength(200);
  expect(told().slice(-3)).toEqual(['at 596', `${'x'.repeat(400)}…`, 'at 598']);
});

it('keeps a lost instance for a minute, or for as long as it can be started again', () => {
  const clock = new ManualClock();
  const roster = new Roster(clock, () => {});
  const own = (port: number) => ({ ...costs(port), actuatorUrl: '', registered: true });
  const after = (ms: number, present: number[]) => {
    clock.advanceMs(ms);
    roster.update(present.map(own), ({ address }) => (address.endsWith(':9000') ? 'can-come-back' : 'lost'));
    return roster.watches.map(({ reading }) => `${reading.address.slice(-4)} ${reading.state}`);
  };
  expect(after(0, [8085, 9000])).toEqual(['8085 up', '9000 up']);
  expect(after(60_000, [])).toEqual(['8085 gone', '9000 gone']);
  expect(after(1, [])).toEqual(['9000 gone']);
});

it('calls neither of two instances that leave together the last one', () => {
  const { narrator, told } = story();
  for (const ports of [[8085, 9000], []]) narrator.registry(ports.map(costs));
  expect(
    told()
      .slice(1)
      .map((text) => text.split('. ')[1]),
  ).toEqual(['None is left.', 'None is left.']);
});

it.each([
  ['up', ['cost-service :8085 has stopped answering, but is still in the registry.']],
  ['silent', ['cost-service :8085 has stopped answering.', 'registry :8761 has stopped answering.']],
] as const)('says what the registry lists only while that answers: %s', (registryState, expected) => {
  const { narrator, told } = story();
  const registry = { service: 'service-discovery', address: '127.0.0.1:8761' };
  const rest = { calls: new Map(), databases: [], topics: [] };
  narrator.registry([costs(8085), registry]);
  for (const [state, ofRegistry] of [
    ['up', 'up'],
    ['silent', registryState],
  ] as const) {
    narrator.picture(
      serviceMap(
        [
          { ...costs(8085), ...rest, state },
          { ...registry, ...rest, state: ofRegistry },
        ],
        [],
      ),
      [],
    );
  }
  expect(told().slice(1).sort()).toEqual(expected);
});

it('tells of a refused file once, and of the end of a temporary setting, which is no change of config', () => {
  const { narrator, told } = story();
  for (const refusals of [[], ['a.yml, line 1'], ['a.yml, line 1'], []]) narrator.refusals(refusals);
  const settingsChanges = ['set', 'ended'].map((override) => ({ epochMs: 0, keys: ['a'], override }));
  narrator.activity(frontend, { breakerChanges: [], settingsChanges });
  expect(told()).toEqual([
    'A temporary setting has ended for frontend: a.',
    'a.yml, line 1',
    'No file is refused any more.',
  ]);
});
