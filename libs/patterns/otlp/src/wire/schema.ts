import type { Signal } from './messages.js';

export const SPAN_KINDS = ['UNSPECIFIED', 'INTERNAL', 'SERVER', 'CLIENT', 'PRODUCER', 'CONSUMER'] as const;
export const STATUS_CODES = ['UNSET', 'OK', 'ERROR'] as const;
/** Each spans four severity numbers, from 1 on. */
export const SEVERITIES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'] as const;

export const ENUM_NAMES: Readonly<Record<string, readonly string[]>> = {
  kind: SPAN_KINDS.map((name) => `SPAN_KIND_${name}`),
  code: STATUS_CODES.map((name) => `STATUS_CODE_${name}`),
  severityNumber: ['UNSPECIFIED', ...SEVERITIES.flatMap((name) => [name, `${name}2`, `${name}3`, `${name}4`])].map(
    (name) => `SEVERITY_NUMBER_${name}`,
  ),
};

/** `id` is bytes that JSON writes in hex, and `time` is a fixed64 of nanoseconds. */
export type Scalar = 'string' | 'id' | 'bytes' | 'bool' | 'enum' | 'uint32' | 'int64' | 'time' | 'double';

export type MessageName =
  | `${'Trace' | 'Logs'}Request`
  | `${'Resource' | 'Scope'}${'' | 'Spans' | 'Logs'}`
  | 'Span'
  | 'Event'
  | 'Link'
  | 'Status'
  | 'LogRecord'
  | 'KeyValue'
  | 'AnyValue'
  | 'ArrayValue'
  | 'KeyValueList';

export type Field = readonly [name: string, type: Scalar | MessageName, repeated?: 'repeated'];

const attributes: Field = ['attributes', 'KeyValue', 'repeated'];

/** The fields that Tarmac reads, by their numbers in opentelemetry-proto. Both decoders skip all others. */
export const SCHEMA: Readonly<Record<MessageName, Readonly<Record<number, Field>>>> = {
  TraceRequest: { 1: ['resourceSpans', 'ResourceSpans', 'repeated'] },
  ResourceSpans: { 1: ['resource', 'Resource'], 2: ['scopeSpans', 'ScopeSpans', 'repeated'] },
  ScopeSpans: { 1: ['scope', 'Scope'], 2: ['spans', 'Span', 'repeated'] },
  Span: {
    1: ['traceId', 'id'],
    2: ['spanId', 'id'],
    4: ['parentSpanId', 'id'],
    5: ['name', 'string'],
    6: ['kind', 'enum'],
    7: ['startTimeUnixNano', 'time'],
    8: ['endTimeUnixNano', 'time'],
    9: attributes,
    10: ['droppedAttributesCount', 'uint32'],
    11: ['events', 'Event', 'repeated'],
    12: ['droppedEventsCount', 'uint32'],
    13: ['links', 'Link', 'repeated'],
    14: ['droppedLinksCount', 'uint32'],
    15: ['status', 'Status'],
  },
  Event: { 1: ['timeUnixNano', 'time'], 2: ['name', 'string'], 3: attributes },
  Link: {},
  Status: { 2: ['message', 'string'], 3: ['code', 'enum'] },

  LogsRequest: { 1: ['resourceLogs', 'ResourceLogs', 'repeated'] },
  ResourceLogs: { 1: ['resource', 'Resource'], 2: ['scopeLogs', 'ScopeLogs', 'repeated'] },
  ScopeLogs: { 1: ['scope', 'Scope'], 2: ['logRecords', 'LogRecord', 'repeated'] },
  LogRecord: {
    1: ['timeUnixNano', 'time'],
    2: ['severityNumber', 'enum'],
    3: ['severityText', 'string'],
    5: ['body', 'AnyValue'],
    6: attributes,
    9: ['traceId', 'id'],
    10: ['spanId', 'id'],
    11: ['observedTimeUnixNano', 'time'],
    12: ['eventName', 'string'],
  },

  Resource: { 1: attributes },
  Scope: { 1: ['name', 'string'], 2: ['version', 'string'], 3: attributes },
  KeyValue: { 1: ['key', 'string'], 2: ['value', 'AnyValue'] },
  AnyValue: {
    1: ['stringValue', 'string'],
    2: ['boolValue', 'bool'],
    3: ['intValue', 'int64'],
    4: ['doubleValue', 'double'],
    5: ['arrayValue', 'ArrayValue'],
    6: ['kvlistValue', 'KeyValueList'],
    7: ['bytesValue', 'bytes'],
  },
  ArrayValue: { 1: ['values', 'AnyValue', 'repeated'] },
  KeyValueList: { 1: ['values', 'KeyValue', 'repeated'] },
};

export const REQUESTS: Readonly<Record<Signal, MessageName>> = { traces: 'TraceRequest', logs: 'LogsRequest' };

export const isMessage = (type: Scalar | MessageName): type is MessageName => type in SCHEMA;
