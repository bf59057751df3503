import { AsyncLocalStorage } from 'node:async_hooks';
import type { IncomingHttpHeaders } from 'node:http';
import {
  ROOT_CONTEXT,
  type SpanContext,
  SpanKind,
  trace,
  TraceFlags,
  type Tracer as Recorder,
} from '@opentelemetry/api';
import { AlwaysOnSampler, BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { Settings } from '#libs/config';
import type { Health, Live, Logger } from '#libs/core';
import { extract, type Sampling } from './propagation.js';
import { preciseEpochMs } from './precise-time.js';
import { RandomIds } from './random-ids.js';
import { destinationOf } from './senders/sender-settings.js';
import { TracedSpan } from './traced-span.js';
import { type TracingRules, tracingRules, zipkinSettings } from './tracing-settings.js';
import type { Span, SpanOptions, Tracing } from './tracing.js';
import { ZipkinExporter } from './zipkin-exporter.js';
import { DEBUG, REMOTE_HOST, REMOTE_NAME, REMOTE_PORT, type ZipkinSpan } from './zipkin-json.js';

/** Spans wait in a bounded queue and leave in the background. When the queue is full, new ones are dropped. */
const BATCHING = { maxQueueSize: 8192, maxExportBatchSize: 512, scheduledDelayMillis: 500 };
const SPAN_LIMITS = { attributeCountLimit: 64, attributeValueLengthLimit: 1024 };
const ABANDONED_WORK_MS = 30_000;

interface TracerOptions {
  readonly name: string;
  readonly settings: Settings;
  readonly log: Logger;
}

/** Starts spans, knows the current one, and sends the finished ones to Zipkin. */
export class Tracer implements Tracing {
  private readonly storage = new AsyncLocalStorage<Span>();
  private readonly ids = new RandomIds();
  private readonly rules: Live<TracingRules>;
  private readonly exporter: ZipkinExporter;
  private readonly provider: BasicTracerProvider;
  private readonly recorder: Recorder;

  constructor({ name, settings, log }: TracerOptions) {
    this.rules = settings.derive(tracingRules);
    this.exporter = new ZipkinExporter(name, settings.derive(zipkinSettings), settings.derive(destinationOf), log);
    this.provider = new BasicTracerProvider({
      sampler: new AlwaysOnSampler(),
      idGenerator: this.ids,
      spanLimits: SPAN_LIMITS,
      spanProcessors: [new BatchSpanProcessor(this.exporter, BATCHING)],
    });
    this.recorder = this.provider.getTracer('tarmac');
  }

  /** Puts this instance's address on its spans, so that a trace tells instances apart. */
  listeningOn(address: string, port: number): void {
    this.exporter.address = { host: address, port };
  }

  current(): Span | undefined {
    return this.storage.getStore();
  }

  /** @internal The current span, unless it is over: timers and sockets stay in the context in which they were made. */
  currentUnlessOver(): Span | undefined {
    const span = this.current();
    return span instanceof TracedSpan && span.isOver ? undefined : span;
  }

  /** @internal The client has left before its answer. The handler works on, and its lines say why it took so long. */
  abandon(span: Span): void {
    if (span instanceof TracedSpan) span.lingersUntilEpochMs = preciseEpochMs() + ABANDONED_WORK_MS;
  }

  /** Makes `span` the current one for `work` and all that it starts. */
  within<T>(span: Span, work: () => T): T {
    return this.storage.run(span, work);
  }

  /** Starts the span of an incoming request or message, in the sender's trace if the headers name one. */
  startServer(name: string, headers: IncomingHttpHeaders, options: SpanOptions = { kind: 'SERVER' }): Span {
    const { parent, sampling } = extract(headers);
    return this.open(name, options, parent, sampling);
  }

  start(name: string, options: SpanOptions = {}): Span {
    const parent = options.parent ?? this.current();
    return parent instanceof TracedSpan
      ? this.open(name, options, parent.ids, parent.sampling)
      : this.open(name, options);
  }

  async trace<T>(name: string, options: SpanOptions, work: (span: Span) => Promise<T>): Promise<T> {
    const span = this.start(name, options);
    try {
      return await this.within(span, () => work(span));
    } catch (error) {
      span.fail(error);
      throw error;
    } finally {
      span.end();
    }
  }

  /** @internal Sends on a span of the program behind this app, as this instance's. False if too many are waiting. */
  forward(span: ZipkinSpan): boolean {
    return this.exporter.forward(span);
  }

  health(): Health {
    return this.exporter.health();
  }

  /** Sends the spans that still wait. */
  async close(): Promise<void> {
    await this.provider.shutdown();
  }

  private open(name: string, options: SpanOptions, parent?: SpanContext, decided?: Sampling): Span {
    const sampling = decided ?? (Math.random() < this.rules.current.probability ? 'yes' : 'no');
    if (sampling === 'no' || !this.exporter.enabled) {
      const traceId = parent?.traceId ?? this.ids.generateTraceId();
      const ids = {
        traceId,
        spanId: this.ids.generateSpanId(),
        traceFlags: TraceFlags.NONE,
        traceState: parent?.traceState,
      };
      return new TracedSpan(ids, sampling, this.rules);
    }

    const { kind = 'INTERNAL', remote, tags } = options;
    const context = parent ? trace.setSpanContext(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
    // The SDK would take the start from the wall clock, in whole milliseconds, and children could precede parents.
    const recording = this.recorder.startSpan(name, { kind: SpanKind[kind], startTime: preciseEpochMs() }, context);
    if (tags) recording.setAttributes(tags);
    if (remote?.serviceName) recording.setAttribute(REMOTE_NAME, remote.serviceName);
    if (remote?.host) recording.setAttribute(REMOTE_HOST, remote.host);
    if (remote?.port) recording.setAttribute(REMOTE_PORT, remote.port);
    if (sampling === 'debug') recording.setAttribute(DEBUG, true);
    return new TracedSpan(recording.spanContext(), sampling, this.rules, recording);
  }
}
