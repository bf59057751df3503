import type { LinkName } from './links/link-names.js';

/** What can be done to an app and its requests. */
export const APP_KINDS = [
  'latency',
  'error',
  'reset',
  'hang',
  'slow-body',
  'crash',
  'cpu',
  'database',
  'heartbeats',
] as const;

/** What can be done to a link's TCP connections. */
export const LINK_KINDS = ['latency', 'bandwidth', 'black-hole', 'reset'] as const;

export const FAULT_KINDS = [...APP_KINDS, 'bandwidth', 'black-hole'] as const;

/** `upstream` is from the caller to the target. */
export const DIRECTIONS = ['both', 'upstream', 'downstream'] as const;

export type Direction = (typeof DIRECTIONS)[number];

export type FaultKind = (typeof FAULT_KINDS)[number];

/** What a fault does, with the numbers that belong to its kind alone. */
export type Effect =
  | { readonly kind: 'error'; readonly status: number }
  | { readonly kind: 'slow-body' | 'bandwidth'; readonly bytesPerSecond: number }
  | { readonly kind: 'cpu'; readonly burnMs: number }
  | { readonly kind: Exclude<FaultKind, 'error' | 'slow-body' | 'bandwidth' | 'cpu'> };

/** A fault as someone asked for it, checked and with its defaults filled in. */
export type Fault = Effect & {
  /** The target's name in lower case. Without one, the fault is for whichever app receives it. */
  readonly service?: string;
  /** The one caller that it is aimed at, in lower case. */
  readonly from?: string;
  /** Set for a fault at TCP level, which the callers hold. It follows from the other keys. */
  readonly link?: LinkName;
  /** Only on a link. */
  readonly direction?: Direction;
  /** An instance of the app that holds the fault: the target's, or on a link the caller's. */
  readonly instance?: string;
  /** An Ant pattern. */
  readonly path?: string;
  /** The share of chances that it takes, from 0 to 1. */
  readonly rate: number;
  readonly seed?: number;
  readonly forMs: number;
  /** The wait before the effect. It is all that a `latency` fault does. */
  readonly latencyMs: number;
  /** The wait varies evenly by this much to either side. */
  readonly jitterMs: number;
};

/** The app that carries a fault out: the target, or on a link the caller. Without one, it is any that can. */
export const holderOf = ({ link, from, service }: Pick<Fault, 'link' | 'from' | 'service'>): string | undefined =>
  link ? from : service;

/** A fault at work in one instance. */
export type FaultReport = Fault & {
  readonly id: string;
  readonly seed: number;
  readonly summary: string;
  readonly remainingMs: number;
  readonly hits: number;
};

/** What an instance says of itself at `/actuator/faults`. */
export interface InstanceFaults {
  readonly service: string;
  /** Differs with each start of the process. */
  readonly runId: string;
  readonly enabled: boolean;
  readonly kinds: readonly FaultKind[];
  /** The links that it has and that take faults. */
  readonly links: readonly string[];
  /** Why each of its other links takes none. */
  readonly linkProblems: Readonly<Record<string, string>>;
  readonly faults: readonly FaultReport[];
}
