// What the server sends to the page every second. All of it is recorded, so keep it small.
import type { VisitorPage } from './details.js';
import type { SliderState } from './load.js';
import type { Vitals } from './vitals.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info';

export type BreakerState = 'CLOSED' | 'OPEN' | 'HALF_OPEN' | 'FORCED_OPEN' | 'FORCED_CLOSED' | 'DISABLED';

export interface Traffic {
  readonly perSecond: number;
  readonly errorPercent: number;
}

/** `down` answers that it is unhealthy, `unlisted` is well but not in the registry, and `silent` is only listed. */
export type InstanceState = 'up' | 'down' | 'unlisted' | 'silent' | 'gone';

export interface MapInstance {
  readonly address: string;
  readonly state: InstanceState;
  readonly traffic?: Traffic;
}

export interface MapNode {
  /** The service's name; `db:` and the name of a database; or `topic:`, a broker, `:` and a topic or queue. */
  readonly id: string;
  readonly label: string;
  readonly kind: 'service' | 'platform' | 'database' | 'topic' | 'external';
  /** What carries a topic's messages. */
  readonly broker?: string;
  readonly state: 'up' | 'degraded' | 'down' | 'unknown';
  readonly instances: readonly MapInstance[];
}

export interface MapEdge {
  readonly from: string;
  readonly to: string;
  readonly traffic?: Traffic;
  /** The worst state among the breakers on this way, if it has any. */
  readonly breaker?: BreakerState;
  /** The name in `LINKS` of the TCP link to this database or broker, if there is one for its kind. */
  readonly link?: string;
}

export interface ServiceMap {
  readonly nodes: readonly MapNode[];
  readonly edges: readonly MapEdge[];
}

export type Outcome = 'success' | 'shortCircuited' | 'badRequest' | 'timeout' | 'rejected' | 'failure' | 'fallback';

/** One breaker of one service, over all the instances that hold it. */
export interface BreakerCard {
  readonly service: string;
  readonly name: string;
  readonly group: string;
  /** The service that it guards the calls to, if that can be told. */
  readonly called?: string;
  readonly state: BreakerState;
  readonly hosts: number;
  /** How many of the hosts are in `state`. */
  readonly hostsInState: number;
  readonly nextProbeInMs?: number;
  readonly windowMs: number;
  /** Refused calls count too, unlike in `errorPercent`, which is the figure that trips the breaker. */
  readonly perSecond: number;
  readonly errorPercent: number;
  readonly counts: Readonly<Record<Outcome, number>>;
  readonly active: number;
  readonly latency: Readonly<Record<'mean' | 'median' | 'p90' | 'p99' | 'p995', number>>;
  /** Of the calls since the last snapshot. Absent if there were none. */
  readonly recent?: { readonly median: number; readonly p99: number };
  readonly rules: Readonly<Record<'timeoutMs' | 'volume' | 'errorPercent' | 'sleepMs', number>>;
  /** Why it opened, while it is open or half open. Real Hystrix does not say. */
  readonly whyOpen?: string;
  /** Present if its circuit follows Resilience4j's rules. `errorPercent` is then that of their window. */
  readonly resilience4j?: {
    readonly window: { readonly size: number; readonly unit: 'call' | 'second' };
    readonly slowPercent: number;
    readonly slowLimitPercent: number;
    readonly slowMs: number;
    readonly probes: number;
    /** Whether the wait while open has a backoff, and whether it has jitter. */
    readonly waitGrows: boolean;
    readonly waitVaries: boolean;
  };
  /** Of its rules, in the last minutes, oldest first. Absent if there were none. */
  readonly changes?: readonly { readonly epochMs: number; readonly text: string }[];
}

export interface ThreadPoolCard {
  readonly service: string;
  readonly name: string;
  readonly hosts: number;
  readonly perSecond: number;
  readonly figures: Readonly<Record<'active' | 'maxActive' | 'queued' | 'executions' | 'size' | 'queueSize', number>>;
}

export interface StreamChoice {
  /** `cluster:` and a name, or `instance:` and an address. */
  readonly id: string;
  readonly label: string;
  readonly url: string;
  readonly state?: string;
  readonly problem?: string;
}

export interface TimelineEntry {
  readonly id: number;
  readonly epochMs: number;
  readonly tone: Tone;
  readonly text: string;
  /** How many times in a row it happened. `epochMs` is the last of them. */
  readonly times: number;
}

export interface FaultView {
  readonly id: string;
  readonly service: string;
  readonly instance?: string | number;
  /** The one caller that it is aimed at. */
  readonly from?: string;
  /** Set for a fault at TCP level, whose `instance` and `instances` are the caller's. */
  readonly link?: string;
  readonly direction?: string;
  readonly path?: string;
  readonly kind: string;
  readonly summary: string;
  /** The summary without the caller and the link. */
  readonly effect?: string;
  readonly remainingMs: number;
  readonly hits: number;
  readonly instances: readonly { readonly address: string; readonly state: string }[];
}

export interface FaultTarget {
  readonly service: string;
  readonly app: string;
  readonly address: string;
  readonly reachable: boolean;
  readonly enabled: boolean;
  readonly kinds: readonly string[];
  /** The names of the TCP links that it has. */
  readonly links?: readonly string[];
  /** Why each of its other links takes no faults. */
  readonly linkProblems?: Readonly<Record<string, string>>;
  readonly reason?: string;
}

export interface ProcessView {
  readonly app: string;
  readonly service?: string;
  readonly port: number;
  readonly pid: number | null;
  readonly state: string;
  readonly scalable: boolean;
  /** A program that the user runs. The process is only its sidecar. */
  readonly adopted?: boolean;
  /** Under Compose: the container that it runs in, and that container's address. */
  readonly container?: string;
  readonly host?: string;
}

export interface ProcessesState {
  readonly available: boolean;
  readonly reason?: string;
  readonly processes: readonly ProcessView[];
  /** How a command for this sandbox is typed. Only a launcher knows. */
  readonly commandLine?: string;
}

export interface Reason {
  readonly tone: Tone;
  /** A few words, for the top bar. */
  readonly text: string;
  /** A sentence for each thing that it is about. */
  readonly details: readonly string[];
}

/** How the sandbox is. `info` means that nothing is wrong, but that nobody has visited. */
export interface SandboxVerdict {
  readonly tone: Tone;
  /** The worst first. There is always one. */
  readonly reasons: readonly Reason[];
}

export interface Snapshot {
  readonly verdict: SandboxVerdict;
  readonly faults: { readonly faults: readonly FaultView[]; readonly targets: readonly FaultTarget[] };
  readonly processes: ProcessesState;
  readonly epochMs: number;
  readonly load: SliderState;
  /** The flight page as it was last fetched. It is fetched only for an open page. */
  readonly visit?: VisitorPage;
  readonly map: ServiceMap;
  readonly breakers: readonly BreakerCard[];
  readonly threadPools: readonly ThreadPoolCard[];
  /** By the instance's address. */
  readonly vitals: Readonly<Record<string, Vitals>>;
  readonly streams: readonly StreamChoice[];
  /** Newest first. */
  readonly timeline: readonly TimelineEntry[];
}
