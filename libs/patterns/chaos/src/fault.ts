export const FAULT_KINDS = [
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

export type FaultKind = (typeof FAULT_KINDS)[number];

/** What a fault does, with the numbers that belong to its kind alone. */
export type Effect =
  | { readonly kind: 'error'; readonly status: number }
  | { readonly kind: 'slow-body'; readonly bytesPerSecond: number }
  | { readonly kind: 'cpu'; readonly burnMs: number }
  | { readonly kind: Exclude<FaultKind, 'error' | 'slow-body' | 'cpu'> };

/** A fault as someone asked for it, checked and with its defaults filled in. */
export type Fault = Effect & {
  /** An app's name in lower case. Without one, the fault is for whichever app receives it. */
  readonly service?: string;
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
  readonly faults: readonly FaultReport[];
}
