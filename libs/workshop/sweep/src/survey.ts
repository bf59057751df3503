import { CodedError } from '#libs/core';
import type { Answer, Journey } from '#libs/load';
import { serviceNameOf } from '#libs/sandbox';
import type { Link } from './link.js';
import { type BreakerUse, type Reading, readClients, usedBetween } from './observe/breakers.js';
import { type Call, callsOn, type Ends, isSameLink } from './observe/calls.js';
import { median, type Rig, type Sample, withTraces } from './observe/samples.js';
import { rounds } from './observe/traffic.js';
import type { SweepResult } from './result.js';

/** Longer than a breaker sleeps by default, in case one is open from before. */
const WARM_UP_MS = 8000;
const ROUNDS = 5;

/** The sandbox while nothing is broken. */
export interface Survey {
  readonly links: readonly Link[];
  /** The median latency of each request that is swept. */
  readonly healthyMs: ReadonlyMap<Journey, number>;
  readonly leftOut: SweepResult['leftOut'];
}

export const answerText = ({ outcome, cause }: Answer): string =>
  outcome === 'limited' ? 'rate-limited' : `${outcome}${cause ? ` (${cause})` : ''}`;

/** Settings name a service in full. A route's breaker has that name as its key, and a declared client's as its group. */
function clientOf(
  { from, to, routeTags }: Call,
  reading: Reading,
  used: readonly BreakerUse[],
): Pick<Link, 'ribbon' | 'breakers' | 'cloudRoute'> {
  if (routeTags) {
    const [readTimeout, retries] = [Number(routeTags['route.timeout_ms']), Number(routeTags['route.retries'])];
    const names = routeTags['route.breakers']?.split(',') ?? [];
    return {
      cloudRoute: routeTags['route.id'],
      ribbon: { service: to, readTimeout, maxAutoRetries: 0, maxAutoRetriesNextServer: retries, setByClient: [] },
      breakers: used.filter(({ app, key }) => app === from && names.includes(key)),
    };
  }
  const isCalled = (name: string): boolean => serviceNameOf(name) === serviceNameOf(to);
  return {
    ribbon: reading.get(from)?.services.find(({ service }) => isCalled(service)),
    breakers: used.filter(({ app, key, group }) => app === from && (isCalled(key) || isCalled(group))),
  };
}

/** For each request that uses the link, the number of calls that it usually makes on it. */
function usualCalls(link: Ends, samples: readonly Sample[]): Link['callsOf'] {
  const callsOf = new Map<Journey, number>();
  for (const journey of new Set(samples.map((sample) => sample.journey))) {
    const counts = samples
      .filter((sample) => sample.journey === journey)
      .map(({ calls }) => callsOn(link, calls).length);
    const usual = median(counts.filter(Boolean), (count) => count);
    if (usual) callsOf.set(journey, usual);
  }
  return callsOf;
}

/** Nearest to the gateway first. */
export function linksIn(samples: readonly Sample[], reading: Reading, used: readonly BreakerUse[]): Link[] {
  const calls = samples.flatMap((sample) => sample.calls);
  const nearestFirst = calls.toSorted(
    (a, b) => a.above.length - b.above.length || `${a.from} ${a.to}`.localeCompare(`${b.from} ${b.to}`, 'en'),
  );
  const links = nearestFirst
    .filter((call) => call === nearestFirst.find((first) => isSameLink(first, call)))
    .map((call) => ({
      from: call.from,
      to: call.to,
      kind: call.kind,
      isFromGateway: call.from === samples[0]?.entry,
      above: [] as Link[],
      callsOf: usualCalls(call, samples),
      ports: callsOn(call, calls).flatMap(({ row }) => row.peerPort ?? []),
      ...(call.kind === 'service' ? clientOf(call, reading, used) : { breakers: [] }),
    }));
  for (const link of links) {
    const waiting = callsOn(link, calls).flatMap(({ above }) => above);
    link.above = links.filter((outer) => outer !== link && callsOn(outer, waiting).length > 0);
  }
  return links;
}

/** Sends each request a few times, and learns from the traces which calls it makes. */
export async function survey(rig: Rig, wanted: readonly Journey[]): Promise<Survey> {
  const { clock, sandbox, traffic } = rig;
  const unserved = await traffic.untilServed(wanted, WARM_UP_MS);
  const leftOut = unserved.map(({ journey, answer }) => ({
    name: journey.name,
    reason: `It gets no good reply even before anything is broken: ${answerText(answer)}.`,
  }));
  const journeys = wanted.filter((journey) => !unserved.some((reply) => reply.journey === journey));
  if (journeys.length === 0) {
    const lines = leftOut.map(({ name, reason }) => `${name}: ${reason}`);
    const hint = 'A sweep needs good replies to compare with. `tarmac fault list` and `tarmac status` may show why.';
    throw new CodedError('NOT_HEALTHY', [...lines, hint].join('\n'));
  }

  const replies = await traffic.sendAll(rounds(journeys, ROUNDS));
  const served = replies.filter(({ answer }) => answer.outcome === 'served');
  const samples = await withTraces(rig, served, clock.nowMs());
  const callers = samples.flatMap(({ calls }) => calls.map(({ from }) => from));
  const before = await readClients(sandbox, callers);
  await traffic.sendAll(journeys);
  const after = await readClients(sandbox, callers);
  const links = linksIn(samples, after, usedBetween(before, after));
  if (links.length === 0) {
    const [first] = replies;
    const problem = await sandbox.trace(first?.traceId ?? '').then(
      () => 'The gateway answers these requests by itself.',
      (error: Error) => `${error.message}. A sweep needs tracing, and the trace store or Zipkin.`,
    );
    throw new CodedError('NO_LINKS', `The traces show no call to break. ${problem}`);
  }

  const healthyMs = new Map<Journey, number>();
  for (const journey of journeys) {
    const own = served.filter((reply) => reply.journey === journey).map(({ answer }) => answer.latencyMs);
    if (links.some(({ callsOf }) => callsOf.has(journey))) healthyMs.set(journey, median(own, (ms) => ms) ?? 0);
    else leftOut.push({ name: journey.name, reason: 'Its traces show no call.' });
  }
  return { links, healthyMs, leftOut };
}
