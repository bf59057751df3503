/** What happened to one host since it joined the pool. */
export class HostCounters {
  success = 0;
  failure = 0;
  created = 0;
  createFailed = 0;
  closed = 0;
  borrowed = 0;
  returned = 0;
  /** Connections that were closed because of an error. */
  recycled = 0;
  markedDown = 0;

  add(other: HostCounters): this {
    for (const name of Object.keys(other) as Exclude<keyof HostCounters, 'add'>[]) this[name] += other[name];
    return this;
  }
}

export type FailureKind = 'poolTimeout' | 'poolExhausted' | 'noHosts' | 'unreachable' | 'broken' | 'silent' | 'other';

export interface PoolCounters {
  readonly operations: { readonly success: number; readonly failure: number; readonly failover: number };
  /** Failed attempts, by kind. One operation can have several. */
  readonly failures: Readonly<Record<FailureKind, number>>;
  readonly connections: Readonly<
    Pick<HostCounters, 'created' | 'createFailed' | 'closed' | 'borrowed' | 'returned' | 'recycled'>
  >;
  readonly hosts: readonly (Readonly<Omit<HostCounters, 'add'>> & {
    readonly id: string;
    readonly address: string;
    readonly zone: string | undefined;
    readonly state: 'UP' | 'DOWN';
    readonly active: number;
    readonly idle: number;
    readonly waiting: number;
    readonly meanLatencyMs: number;
  })[];
}
