// OTLP's messages as both decoders give them. A field that was not sent is absent, and ids are lower-case hex.

export interface AnyValue {
  readonly stringValue?: string;
  readonly boolValue?: boolean;
  readonly intValue?: bigint;
  readonly doubleValue?: number;
  readonly arrayValue?: { readonly values?: readonly AnyValue[] };
  readonly kvlistValue?: { readonly values?: Attributes };
  /** In base64. */
  readonly bytesValue?: string;
}

export type Attributes = readonly { readonly key?: string; readonly value?: AnyValue }[];

export interface SpanEvent {
  readonly timeUnixNano?: bigint;
  readonly name?: string;
  readonly attributes?: Attributes;
}

export interface OtlpSpan {
  readonly traceId?: string;
  readonly spanId?: string;
  readonly parentSpanId?: string;
  readonly name?: string;
  readonly kind?: number;
  readonly startTimeUnixNano?: bigint;
  readonly endTimeUnixNano?: bigint;
  readonly attributes?: Attributes;
  readonly droppedAttributesCount?: number;
  readonly events?: readonly SpanEvent[];
  readonly droppedEventsCount?: number;
  readonly links?: readonly object[];
  readonly droppedLinksCount?: number;
  readonly status?: { readonly message?: string; readonly code?: number };
}

export interface LogRecord {
  readonly timeUnixNano?: bigint;
  readonly observedTimeUnixNano?: bigint;
  readonly severityNumber?: number;
  readonly severityText?: string;
  readonly body?: AnyValue;
  readonly attributes?: Attributes;
  readonly traceId?: string;
  readonly spanId?: string;
  readonly eventName?: string;
}

/** The process that reports. */
export interface Resource {
  readonly attributes?: Attributes;
}

/** The library or logger that reports. */
export interface Scope {
  readonly name?: string;
  readonly version?: string;
  readonly attributes?: Attributes;
}

export interface TraceRequest {
  readonly resourceSpans?: readonly {
    readonly resource?: Resource;
    readonly scopeSpans?: readonly { readonly scope?: Scope; readonly spans?: readonly OtlpSpan[] }[];
  }[];
}

export interface LogsRequest {
  readonly resourceLogs?: readonly {
    readonly resource?: Resource;
    readonly scopeLogs?: readonly { readonly scope?: Scope; readonly logRecords?: readonly LogRecord[] }[];
  }[];
}

export type Signal = 'traces' | 'logs';

/** What a request that was taken has lost, and why. */
export interface PartialSuccess {
  readonly rejected: number;
  readonly message: string;
}

/** One of OTLP's two encodings. */
export interface Encoding {
  readonly contentType: string;
  decode(signal: Signal, body: Buffer): TraceRequest & LogsRequest;
  encodeReply(signal: Signal, partial: PartialSuccess | undefined): Buffer;
  /** A `google.rpc.Status`, the body of a refusal. */
  encodeStatus(code: number, message: string): Buffer;
}
