import type { Vitals, VitalsState } from '#libs/console-api';
import { counted, fullnessOf, maxOf, timeText } from '#libs/core';
import { appNameOf } from '#libs/sandbox';
import type { RunResult } from '../run/result.js';
import { MEASURES } from '../shared/scenario.js';
import type { BreakerStrain, Strain } from './strain.js';

/** Something that was seen at its limit. `tarmac load --json` prints it. */
export interface Cause {
  readonly kind: 'rate-limit' | 'generator' | 'cpu' | 'pool' | 'bulkhead' | 'cores' | 'timeout';
  readonly app?: string;
  /** Of the pool, the bulkhead, or the command that timed out. */
  readonly name?: string;
  readonly text: string;
  /** The key that sets this limit, where that is known. */
  readonly setting?: string;
}

/** The looks at the sandbox during one run, in order of time. */
export interface Observation {
  /** The first is from just before the load. */
  readonly strains: readonly Strain[];
  readonly vitals: readonly VitalsState[];
  /** From after the run has healed, as the breakers report late. */
  readonly afterwards?: Strain;
}

/** The share of a core, or of all cores, from which it counts as used up. */
const SATURATED = 0.9;
const NOTABLY_LATE_MS = 50;

const percent = (share: number): string => `${Math.round(share * 100)}%`;
const growth = ({ strains, afterwards }: Observation, of: (strain: Strain) => number): number =>
  strains[0] ? maxOf(afterwards ? [...strains, afterwards] : strains, of) - of(strains[0]) : 0;

/** What `see` finds in an instance at half of the looks or more. One busy second is no limit. */
function lasting({ vitals }: Observation, see: (vitals: Vitals, app: string) => Cause | false): Cause[] {
  const seen = new Map<string, Cause[]>();
  for (const instance of vitals.flatMap(({ instances }) => instances)) {
    const cause = see(instance, appNameOf(instance.service));
    if (cause) seen.set(instance.address, [...(seen.get(instance.address) ?? []), cause]);
  }
  return [...seen.values()].flatMap((causes) => (causes.length >= vitals.length / 2 ? causes.slice(-1) : []));
}

/** The breakers whose count grew, the earliest first, each with its limits as they were under the load. */
function breakersWith(count: 'rejected' | 'timeouts', { strains, afterwards }: Observation): BreakerStrain[] {
  const underLoad = strains.flatMap(({ breakers }) => breakers);
  const all = [...underLoad, ...(afterwards?.breakers ?? [])];
  const same = (one: BreakerStrain) => (other: BreakerStrain) =>
    one.service === other.service && one.name === other.name;
  const before = (one: BreakerStrain): number => maxOf(strains[0]?.breakers.filter(same(one)) ?? [], (b) => b[count]);
  return all.filter((one) => one[count] > before(one)).map((one) => underLoad.findLast(same(one)) ?? one);
}

const processes = (seen: Observation): Cause[] =>
  lasting(seen, ({ cpuPercent, isSidecar }, app) => {
    const text = `the CPU of ${isSidecar ? `the sidecar of ${app}` : app}, which used ${cpuPercent}% of a core`;
    return cpuPercent >= 100 * SATURATED && { kind: 'cpu', app, text };
  });

const POOLS = { database: 'the database pool', connections: 'the connection pool', bulkhead: 'the bulkhead' } as const;

const fullPools = (seen: Observation, which: keyof typeof POOLS): Cause[] =>
  lasting(seen, ({ [which]: pool }, app) => {
    if (!pool || fullnessOf(pool) < 1) return false;
    const queue = pool.waiting > 0 ? ` and ${pool.waiting} waiting` : '';
    const text = `${POOLS[which]} “${pool.name}” in ${app}, with ${pool.used} of ${counted(pool.size, 'place')} taken${queue}`;
    return { kind: which === 'bulkhead' ? 'bulkhead' : 'pool', app, name: pool.name, text };
  });

const rejections = (seen: Observation): Cause[] =>
  breakersWith('rejected', seen).map(({ service, bulkhead: { kind, name, size }, resilience4j }) => ({
    kind: 'bulkhead',
    app: appNameOf(service),
    name,
    text: `the bulkhead “${name}” in ${appNameOf(service)}, which has ${counted(size, 'place')} and turned calls away`,
    setting: resilience4j?.bulkhead
      ? `${resilience4j.bulkhead}.maxConcurrentCalls`
      : kind === 'thread-pool'
        ? `hystrix.threadpool.${name}.coreSize`
        : `hystrix.command.${name}.execution.isolation.semaphore.maxConcurrentRequests`,
  }));

function shedding(seen: Observation): Cause[] {
  const shed = growth(seen, (strain) => strain.shed);
  const text = `the gateway's load shedding, which turned away ${counted(shed, 'request')}`;
  return shed > 0 ? [{ kind: 'bulkhead', app: 'gateway', text, setting: 'zuul.load-shedding' }] : [];
}

/** The shortest first: a caller further out times out because of it. */
const timeouts = (seen: Observation): Cause[] =>
  breakersWith('timeouts', seen)
    .sort((a, b) => a.timeoutMs - b.timeoutMs)
    .map(({ service, name, timeoutMs, resilience4j }) => ({
      kind: 'timeout',
      app: appNameOf(service),
      name,
      text: `the timeout of ${timeText(timeoutMs)} on ${name} in ${appNameOf(service)}`,
      setting: resilience4j?.timelimiter
        ? `${resilience4j.timelimiter}.timeoutDuration`
        : `hystrix.command.${name}.execution.isolation.thread.timeoutInMilliseconds`,
    }));

function cores({ strains }: Observation): Cause[] {
  const [first, last] = [strains[0]?.machine, strains.at(-1)?.machine];
  const busy = first && last ? (last.busyMs - first.busyMs) / (last.totalMs - first.totalMs) : 0;
  const text = `the machine's ${counted(first?.cores ?? 0, 'core')}, ${percent(busy)} busy`;
  return busy >= SATURATED ? [{ kind: 'cores', text }] : [];
}

function rateLimit({ totals, expectations }: RunResult, seen: Observation): Cause[] {
  const with429 = Math.round((totals.limited ?? 0) * totals.pages);
  const refused = with429 || growth(seen, (strain) => strain.limited);
  // A refusal that is no 429 counts as a failure. Refusals that the scenario allows have broken nothing.
  const hasBroken = expectations.some(({ held, measure }) => !held && measure === (with429 ? 'limited' : 'failed'));
  const text = `a rate limit, which refused ${counted(refused, 'request')}`;
  return refused > 0 && hasBroken ? [{ kind: 'rate-limit', text }] : [];
}

function generator({ totals, expectations, generatorCpu }: RunResult, isStarved: boolean): Cause[] {
  const broken = expectations.filter(({ held }) => !held);
  const { lateMs } = totals;
  const isLate =
    lateMs >= Math.max(NOTABLY_LATE_MS, (totals.p99 ?? 0) / 2) &&
    broken.some(({ measure }) => MEASURES[measure].unit === 'time');
  const how =
    (generatorCpu >= SATURATED && `used ${percent(generatorCpu)} of a core`) ||
    (isLate && !isStarved && `sent up to ${timeText(lateMs)} late`) ||
    (totals.unsent > 0 && broken.length === 0 && `could not send ${counted(totals.unsent, 'request')}`);
  return how ? [{ kind: 'generator', text: `the load generator, which ${how}` }] : [];
}

/**
 * What was at its limit in a run that did not hold. Each stands before those that it can bring about: a busy process
 * fills its callers' bulkheads, and a full queue makes calls time out. The cores come late, since they are shared with
 * whatever else the machine runs.
 */
export function causesOf(result: RunResult, seen: Observation): Cause[] {
  const machine = cores(seen);
  const isGateway = ({ app }: Cause): number => Number(app === 'gateway');
  const bulkheads = [...rejections(seen), ...shedding(seen), ...fullPools(seen, 'bulkhead')];
  const all = [
    ...rateLimit(result, seen),
    ...generator(result, machine.length > 0),
    ...processes(seen),
    ...fullPools(seen, 'database'),
    ...fullPools(seen, 'connections'),
    ...bulkheads.sort((a, b) => isGateway(a) - isGateway(b)),
    ...machine,
    ...timeouts(seen),
  ];
  const idOf = ({ kind, app, name }: Cause): string => JSON.stringify([kind, app, name]);
  return all.filter((cause, index) => all.findIndex((other) => idOf(other) === idOf(cause)) === index);
}
