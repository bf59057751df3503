import type { CommandProperties } from './properties.js';

export type Phase = 'CLOSED' | 'OPEN' | 'HALF_OPEN';

/** What the circuit let a call be. The call hands it back with its verdict. */
export type Admission = 'call' | 'probe' | 'refused';

/** A bad request or a cancelled call says nothing about the service. */
export type Verdict = 'success' | 'error' | 'none';

/** What the circuit learns of a call that has ended. `how` finishes the sentence "the probe ...". */
export interface Ending {
  readonly verdict: Verdict;
  readonly how: string;
}

export interface Move {
  readonly to: Phase;
  readonly atMs: number;
  readonly reason: string;
}

/** The rules by which a circuit changes its phase: Hystrix's, or Resilience4j's. */
export interface Judge {
  /** When time alone may next bring a move. */
  readonly dueMs: number;
  /** How long the circuit stays OPEN. */
  readonly waitMs: number;
  /** How many calls may probe while it is HALF_OPEN. */
  readonly probes: number;
  configure(properties: CommandProperties, nowMs: number): void;
  entered(phase: Phase, atMs: number): void;
  /** Called once `dueMs` has come. It must either move or put `dueMs` later. */
  onDue(phase: Phase, nowMs: number): Move | undefined;
  /** Takes one of the places for a probe, if one is free. */
  admitProbe(): boolean;
  record(phase: Phase, admission: Admission, ending: Ending, durationMs: number, nowMs: number): Move | undefined;
}

export function halfOpening({ waitMs, probes }: Judge, atMs: number): Move {
  const who = probes === 1 ? 'one call' : `${probes} calls`;
  return { to: 'HALF_OPEN', atMs, reason: `${waitMs} ms have passed, so ${who} may probe` };
}
