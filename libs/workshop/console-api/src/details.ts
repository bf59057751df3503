// What the page gets when it asks about one thing.
import type { FoundLogs } from './logs.js';
import type { Tone } from './snapshot.js';

/** One section of an instance's details: what it answered, or why there is nothing. */
export type Section<T> = { readonly value: T } | { readonly problem: string };

export interface HealthRow {
  readonly name: string;
  readonly status: string;
  readonly details?: Readonly<Record<string, unknown>>;
}

export interface SettingRow {
  readonly key: string;
  readonly value: string;
  readonly source: string;
  readonly origin?: string;
  /** The values of lower sources, which lose to this one. */
  readonly overrides: readonly { readonly value: string; readonly source: string }[];
}

type Records = Readonly<Record<string, Readonly<Record<string, unknown>>>>;

export interface InstanceDetails {
  readonly health: Section<readonly HealthRow[]>;
  readonly settings: Section<readonly SettingRow[]>;
  readonly routes: Section<Records>;
  readonly limiters: Section<Records>;
  readonly pools: Section<Records>;
}

export interface FlightRow {
  readonly airline: string;
  readonly departureAirport: string;
  readonly arrivalAirport: string;
  readonly cost: string;
  readonly fare: { readonly state: string; readonly ageMs?: number };
}

/** The flight page, as a visitor gets it through the gateway. */
export interface VisitorPage {
  /** When it came. */
  readonly epochMs: number;
  readonly status?: number;
  readonly tookMs: number;
  readonly traceId?: string;
  readonly flights: readonly FlightRow[];
  readonly notices: readonly string[];
}

export interface TraceSummary {
  readonly traceId: string;
  readonly name: string;
  readonly service: string;
  readonly epochMs: number;
  readonly durationMs: number;
  readonly spans: number;
  readonly status?: string;
  readonly errors: number;
  readonly retries: number;
  readonly usedFallback: boolean;
}

export interface TraceSearch {
  readonly services: readonly string[];
  /** Newest first. */
  readonly traces: readonly TraceSummary[];
}

export interface WaterfallRow {
  readonly spanId?: string;
  /** The row that it is nested in. */
  readonly parent?: number;
  /** Its span names a parent that the trace does not have. */
  readonly lacksParent?: boolean;
  readonly depth: number;
  readonly name: string;
  readonly kind?: string;
  readonly service: string;
  readonly port?: number;
  readonly peer?: string;
  readonly peerPort?: number;
  /** From the start of the trace. */
  readonly startMs: number;
  readonly durationMs: number;
  readonly error?: string;
  readonly retry: number;
  /** Its answer came from a fallback, wholly or in part. */
  readonly usedFallback?: boolean;
  readonly tags: Readonly<Record<string, string>>;
  /** What happened during the span, timed from the start of the trace. */
  readonly events?: readonly { readonly atMs: number; readonly text: string }[];
}

export interface Finding {
  readonly topic: string;
  readonly tone: Tone;
  readonly text: string;
}

export interface TraceDetails {
  readonly summary: TraceSummary;
  readonly explanation: readonly Finding[];
  /** The first 2,000. */
  readonly rows: readonly WaterfallRow[];
  /** Only in a saved file. The live page asks for them apart, as logs are guarded. */
  readonly logs?: FoundLogs;
}
