// Requests as OTLP's JSON writes them, and a collector that keeps what it takes.
import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { ManualClock, silentLogger } from '#libs/core';
import { Collector } from '../collector.js';
import { jsonEncoding } from '../wire/json.js';

const { root } = protobuf.parse(readFileSync(new URL('./otlp.proto', import.meta.url), 'utf8'));

export const TRACE = '5b8efff798038103d269b633813fc60c';
export const SPAN = 'eee19b7ec3c1b174';

function valueOf(given: any): object {
  if (Array.isArray(given)) return { arrayValue: { values: given.map(valueOf) } };
  if (typeof given === 'object') return { kvlistValue: { values: attributes(given) } };
  if (typeof given === 'number') return Number.isInteger(given) ? { intValue: `${given}` } : { doubleValue: given };
  return typeof given === 'boolean' ? { boolValue: given } : { stringValue: given };
}

export const attributes = (pairs: object): object[] =>
  Object.entries(pairs).map(([key, value]) => ({ key, value: valueOf(value) }));

export const span = (fields: object = {}, pairs: object = {}) => ({
  ...{ traceId: TRACE, spanId: SPAN, name: 'work', attributes: attributes(pairs) },
  ...{ startTimeUnixNano: '1700000000000001999', endTimeUnixNano: '1700000000002501999' },
  ...fields,
});

export const traces = (spans: object[], resource: object = {}, scope?: object) => ({
  resourceSpans: [{ resource: { attributes: attributes(resource) }, scopeSpans: [{ scope, spans }] }],
});

export const logs = (logRecords: object[], name?: string) => ({
  resourceLogs: [{ scopeLogs: [{ scope: { name }, logRecords }] }],
});

export const asJson = (request: unknown): Buffer => Buffer.from(JSON.stringify(request));

export function asProtobuf(signal: string, request: object): Buffer {
  const withBytes = JSON.parse(JSON.stringify(request), (key, value) =>
    key.endsWith('Id') ? Buffer.from(value, 'hex') : value,
  );
  const type = root.lookupType(signal);
  return Buffer.from(type.encode(type.fromObject(withBytes)).finish());
}

export function fromProtobuf(name: 'Reply' | 'Status', bytes: Uint8Array): any {
  const type = root.lookupType(name);
  return type.toObject(type.decode(bytes), { longs: Number });
}

export function testCollector({ room = Infinity } = {}) {
  const kept = { spans: [] as any[], calls: [] as any[], entries: [] as any[], warnings: [] as string[] };
  const clock = new ManualClock();
  const collector = new Collector({
    destinations: {
      span: (taken) => kept.spans.length < room && kept.spans.push(JSON.parse(JSON.stringify(taken))) > 0,
      call: (call) => void kept.calls.push(call),
      wantsLog: ({ level }) => level !== 'TRACE',
      log: (entry) => void kept.entries.push(entry),
    },
    guard: ({ host = '' }) => (host.startsWith('127.0.0.1') ? undefined : 'Not that host'),
    clock,
    log: { ...silentLogger, warn: (warning) => void kept.warnings.push(warning) },
  });
  const take = (request: object) => {
    const signal = 'resourceLogs' in request ? 'logs' : 'traces';
    return collector.take(signal, jsonEncoding.decode(signal, asJson(request)));
  };
  return { ...kept, clock, collector, take };
}
