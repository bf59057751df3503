export interface Health {
  /** `DOWN` takes the whole app down with it. Something that the app can work without reports `UNKNOWN` instead. */
  readonly status: 'UP' | 'DOWN' | 'OUT_OF_SERVICE' | 'UNKNOWN';
  readonly details?: Readonly<Record<string, unknown>>;
}

/** A check that throws or hangs counts as `DOWN`. */
export type HealthCheck = () => Health | Promise<Health>;
