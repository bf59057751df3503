import { ManualClock, type Live } from '#libs/core';
import {
  availabilityFiltering,
  DEFAULT_HEALTH,
  DEFAULT_LIMITS,
  type Fault,
  type Host,
  type Operation,
  Pool,
  type PoolOptions,
} from '../src/index.js';

export interface FakeConnection {
  readonly hostId: string;
  isOpen: boolean;
}

export const hostsNamed = (...ids: string[]): Host[] => ids.map((id) => ({ id, host: id, port: 1 }));
export const faulty = (fault: Fault) => Object.assign(new Error(fault), { fault });

/** A pool over a made-up protocol, in manual time. */
export function fakeCluster(
  ids: string[],
  options: { rule?: PoolOptions['rule']; limits?: Partial<PoolOptions['limits']> } = {},
) {
  const clock = new ManualClock();
  const cluster = {
    clock,
    hosts: hostsNamed(...ids),
    /** How each host misbehaves now. */
    faults: {} as Record<string, Fault | undefined>,
    connections: [] as FakeConnection[],
    dials: [] as { id: string; atMs: number }[],
  };
  const listeners: ((value: PoolOptions) => void)[] = [];
  const live = {
    current: {
      rule: options.rule ?? availabilityFiltering(),
      limits: { ...DEFAULT_LIMITS, ...options.limits },
      health: DEFAULT_HEALTH,
    },
    onChange: (listener) => (listeners.push(listener), () => {}),
  } satisfies Live<PoolOptions>;
  const pool = new Pool<Host, FakeConnection>({
    name: 'fares',
    clock,
    options: live,
    hosts: () => cluster.hosts,
    connector: {
      async open({ id }) {
        cluster.dials.push({ id, atMs: clock.nowMs() });
        if (cluster.faults[id] === 'unreachable') throw faulty('unreachable');
        cluster.connections.push({ hostId: id, isOpen: true });
        return cluster.connections.at(-1)!;
      },
      close: (connection) => void (connection.isOpen = false),
      isUsable: ({ isOpen }) => isOpen,
      faultOf: (error) => (error as { fault?: Fault }).fault ?? 'none',
    },
  });

  /** The id of the host that answered, or the error's code or message. */
  const call = (operation: Partial<Operation<Host, FakeConnection, string>> = {}) =>
    pool
      .execute({
        async run({ host }) {
          const fault = cluster.faults[host.id];
          if (fault) throw faulty(fault);
          return host.id;
        },
        ...operation,
      })
      .catch((error) => error.code ?? error.message);

  return Object.assign(cluster, {
    pool,
    call,
    async calls(count: number, operation: () => Partial<Operation<Host, FakeConnection, string>> = () => ({})) {
      const results: string[] = [];
      while (results.length < count) results.push(await call(operation()));
      return results.join(' ');
    },
    states: () =>
      pool
        .counters()
        .hosts.map(({ state }) => state)
        .join(' '),
    setLimits(limits: Partial<PoolOptions['limits']>) {
      live.current = { ...live.current, limits: { ...live.current.limits, ...limits } };
      for (const listener of listeners) listener(live.current);
    },
  });
}

/** An operation that may go to `times` other hosts. */
export const failingOver = (times = 1) => ({
  afterFailure: () => (times-- > 0 ? ('other' as const) : ('stop' as const)),
});
