import type { HttpHeaders } from '#libs/core';

export interface SpanOptions {
  /** Left out for work that stays inside the process. */
  readonly kind?: 'CLIENT' | 'SERVER' | 'PRODUCER' | 'CONSUMER';
  /** The current span unless set. */
  readonly parent?: Span;
  /** The other side of the call. */
  readonly remote?: { readonly serviceName?: string; readonly host?: string; readonly port?: number };
  readonly tags?: Readonly<Record<string, string | number | boolean>>;
}

/** One timed step of a request. */
export interface Span {
  readonly traceId: string;
  readonly spanId: string;
  /** False when the trace is only passed on, and nothing of it is recorded. */
  readonly sampled: boolean;
  rename(name: string): void;
  tag(key: string, value: string | number | boolean): void;
  fail(error: unknown): void;
  /** Writes the headers that make the receiver's span a child of this one. */
  inject(headers: HttpHeaders): void;
  end(): void;
}

/** What an app needs of a tracer. It is a class, as `Clock` and `Discovery` are, so that it can be injected. */
export abstract class Tracing {
  abstract current(): Span | undefined;
  abstract start(name: string, options?: SpanOptions): Span;
  /** Runs `work` with a new span as the current one, marks it if `work` throws, and ends it. */
  abstract trace<T>(name: string, options: SpanOptions, work: (span: Span) => Promise<T>): Promise<T>;
}
