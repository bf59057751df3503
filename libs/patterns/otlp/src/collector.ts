import type { IncomingHttpHeaders } from 'node:http';
import { type Clock, counted, type Logger } from '#libs/core';
import type { ZipkinSpan } from '#libs/tracing';
import { type Call, Calls } from './calls.js';
import { LOG_WINDOW_MS, MAX_ITEMS, MAX_LOG_LINES, MAX_REQUESTS_AT_ONCE } from './limits.js';
import { Refusal, tooLarge } from './refusal.js';
import { type LogEntry, toLogEntry } from './to-log-entry.js';
import { problemOf, resourceOrigin, scopeOrigin, toZipkin } from './to-zipkin.js';
import type { LogsRequest, PartialSuccess, Signal, TraceRequest } from './wire/messages.js';

const WARN_EVERY_MS = 60_000;

/** Where a collector puts what it takes. */
export interface Destinations {
  /** False when there is no room for the span. */
  span(span: ZipkinSpan): boolean;
  call(call: Call): void;
  /** Whether entries of that logger and level are written at all. */
  wantsLog(entry: LogEntry): boolean;
  log(entry: LogEntry): void;
}

interface CollectorOptions {
  readonly destinations: Destinations;
  /** Why a request with these headers may not be served; undefined if it may. */
  readonly guard: (headers: IncomingHttpHeaders) => string | undefined;
  readonly clock: Clock;
  readonly log: Logger;
}

function checkCount(lists: readonly (readonly unknown[] | undefined)[], noun: string): void {
  const count = lists.reduce((sum, list) => sum + (list?.length ?? 0), 0);
  if (count > MAX_ITEMS) throw tooLarge(`it holds ${count} ${noun}, and the limit is ${MAX_ITEMS}`);
}

/** OTLP's rules, whichever way a request has come: what is let in, what becomes of it, and what is said of the rest. */
export class Collector {
  private readonly calls = new Calls();
  private readonly warnedAtMs = new Map<string, number>();
  private requests = 0;
  private logWindow = { startMs: -Infinity, lines: 0 };

  constructor(private readonly options: CollectorOptions) {}

  /** Lets a request in before its body is read, or throws. Call the result once when the request is over. */
  admit(headers: IncomingHttpHeaders): () => void {
    const forbidden = this.options.guard(headers);
    if (forbidden !== undefined) throw new Refusal('FORBIDDEN', forbidden);
    if (this.requests >= MAX_REQUESTS_AT_ONCE) {
      throw new Refusal('BUSY', `${MAX_REQUESTS_AT_ONCE} requests are being read already, which is the limit`);
    }
    this.requests++;
    return () => void this.requests--;
  }

  /** Undefined when all of the request was taken. */
  take(signal: Signal, request: TraceRequest & LogsRequest): PartialSuccess | undefined {
    const [first, ...others] = signal === 'traces' ? this.takeSpans(request) : this.takeLogs(request);
    if (first === undefined) return undefined;
    const rejected = others.length + 1;
    const what = counted(rejected, signal === 'traces' ? 'span' : 'log record');
    const message = `Rejected ${what}${rejected > 1 ? ', the first' : ''} because ${first}`;
    this.warn(signal, message);
    return { rejected, message };
  }

  /** Logs why a request failed, as many SDKs keep that to themselves, and gives what to answer. */
  refuse(error: unknown): Refusal {
    if (!(error instanceof Refusal)) {
      this.options.log.error('An OTLP request could not be served', error);
      return new Refusal('FAILED', 'The request could not be served');
    }
    // An SDK goes on sending its metrics, and nothing about them will change.
    this.warn(error.code, `Refused an OTLP request. ${error.message}`, error.code === 'METRICS' ? Infinity : undefined);
    return error;
  }

  /** Gives the problem of each span that it rejects. */
  private takeSpans({ resourceSpans = [] }: TraceRequest): string[] {
    const { destinations } = this.options;
    const lists = resourceSpans.flatMap(({ scopeSpans = [] }) => scopeSpans.map(({ spans }) => spans));
    checkCount(lists, 'spans');
    const problems: string[] = [];
    for (const { resource, scopeSpans = [] } of resourceSpans) {
      const ofResource = resourceOrigin(resource);
      for (const { scope, spans } of scopeSpans) {
        if (!spans?.length) continue;
        const origin = scopeOrigin(ofResource, scope);
        for (const span of spans) {
          const problem = problemOf(span);
          const call = problem ? undefined : this.calls.of(span);
          if (call) destinations.call(call);
          if (problem) problems.push(`its ${problem}`);
          else if (!destinations.span(toZipkin(span, origin))) problems.push('too many spans are waiting for Zipkin');
        }
      }
    }
    return problems;
  }

  private takeLogs({ resourceLogs = [] }: LogsRequest): string[] {
    const { destinations, clock } = this.options;
    const scopes = resourceLogs.flatMap(({ scopeLogs = [] }) => scopeLogs);
    const lists = scopes.map(({ logRecords }) => logRecords);
    checkCount(lists, 'log records');
    if (clock.nowMs() - this.logWindow.startMs >= LOG_WINDOW_MS) this.logWindow = { startMs: clock.nowMs(), lines: 0 };
    const problems: string[] = [];
    for (const { scope, logRecords = [] } of scopes) {
      for (const record of logRecords) {
        const entry = toLogEntry(record, scope);
        if (!destinations.wantsLog(entry)) continue;
        this.logWindow.lines += entry.lines.length;
        if (this.logWindow.lines <= MAX_LOG_LINES) destinations.log(entry);
        else problems.push(`the limit is ${MAX_LOG_LINES} lines in ${LOG_WINDOW_MS / 1000} seconds`);
      }
    }
    return problems;
  }

  private warn(topic: string, message: string, everyMs: number = WARN_EVERY_MS): void {
    const [nowMs, lastMs] = [this.options.clock.nowMs(), this.warnedAtMs.get(topic)];
    if (lastMs !== undefined && nowMs - lastMs < everyMs) return;
    this.warnedAtMs.set(topic, nowMs);
    this.options.log.warn(message);
  }
}
