import { maxOf } from '#libs/core';
import type { Journey } from '#libs/load';
import type { BreakerUse } from './observe/breakers.js';
import type { Call, Ends } from './observe/calls.js';
import type { Ribbon } from './observe/sandbox.js';

/** A caller and what it calls, as they were seen while nothing was broken. */
export interface Link extends Ends, Pick<Call, 'kind'> {
  /** Whether its caller is the gateway, where every trace begins. */
  readonly isFromGateway: boolean;
  /** The id of its Spring Cloud Gateway route, whose filters and timeout stand in place of Ribbon's settings. */
  readonly cloudRoute?: string;
  /** The links whose callers wait while this one is called, on any of the ways to it. */
  readonly above: readonly Link[];
  /** The requests that use it, each with the number of calls that it makes. */
  readonly callsOf: ReadonlyMap<Journey, number>;
  /** Those of the called instances that got calls. */
  readonly ports: readonly number[];
  /** Absent unless the calls go through Tarmac's own client. */
  readonly ribbon?: Ribbon;
  /** With their counts for one round of all requests. */
  readonly breakers: readonly BreakerUse[];
}

/** The retry of Resilience4j's that takes the place of Ribbon's on this link. */
export const retryInstanceOf = ({ breakers }: Link): NonNullable<BreakerUse['properties']['resilience4j']>['retry'] =>
  breakers.flatMap(({ properties }) => properties.resilience4j?.retry ?? [])[0];

/** How often a call that may be repeated is tried. */
export function attemptsOf(link: Link): number {
  const { maxAutoRetries = 0, maxAutoRetriesNextServer = 0 } = link.ribbon ?? {};
  return retryInstanceOf(link)?.maxAttempts ?? (1 + maxAutoRetries) * (1 + maxAutoRetriesNextServer);
}

/** Infinity where nothing sets a limit, or none is known. */
export function waitMs({ ribbon, breakers }: Link, attempts: number = 1): number {
  const limits = breakers.map(({ properties }) => (properties.timeoutEnabled ? properties.timeoutMs : Infinity));
  const readMs = ribbon && ribbon.readTimeout > 0 ? ribbon.readTimeout : Infinity;
  return Math.min(readMs * attempts, limits.length > 0 ? maxOf(limits, (limit) => limit) : Infinity);
}

/** Of the links that lead to this one, that whose caller gives an attempt up first. */
export const leastPatientAbove = ({ above }: Link): Link | undefined =>
  above.filter((outer) => waitMs(outer) < Infinity).sort((a, b) => waitMs(a) - waitMs(b))[0];

export const callersOf = (link: Link): string[] => [...link.above, link].map(({ from }) => from);
