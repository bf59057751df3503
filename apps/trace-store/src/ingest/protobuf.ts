import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { MAX_JSON_VALUES } from '#libs/core';
import { KINDS } from '../span.js';
import { checkSpanCount, tooMuch } from './read-spans.js';

interface WireEndpoint {
  readonly ipv4?: Buffer;
  readonly ipv6?: Buffer;
}

interface WireSpan {
  readonly traceId?: Buffer;
  readonly parentId?: Buffer;
  readonly id?: Buffer;
  readonly kind?: number;
  readonly localEndpoint?: WireEndpoint;
  readonly remoteEndpoint?: WireEndpoint;
  readonly annotations?: object[];
}

const schema = protobuf.parse(readFileSync(new URL('./zipkin.proto', import.meta.url), 'utf8'));
const listOfSpans = schema.root.lookupType('ListOfSpans');
const SPANS_FIELD = 1;

const hexOf = (bytes: Buffer | undefined): string | undefined => bytes?.toString('hex') || undefined;

/** The URL parser knows how to shorten a run of zeros. */
function ipv6Text(bytes: Buffer | undefined): string | undefined {
  if (bytes?.length !== 16) return undefined;
  return new URL(`http://[${bytes.toString('hex').replace(/(.{4})(?!$)/g, '$1:')}]`).hostname.slice(1, -1);
}

function endpointAsJson(endpoint: WireEndpoint | undefined): object | undefined {
  const ipv4 = endpoint?.ipv4?.length === 4 ? endpoint.ipv4.join('.') : undefined;
  return endpoint && { ...endpoint, ipv4, ipv6: ipv6Text(endpoint.ipv6) };
}

/** Two bytes can stand for a whole object, so the limits are checked before anything is built. */
function checkSize(body: Buffer): void {
  const reader = protobuf.Reader.create(body);
  let [spans, values] = [0, 0];
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    if (tag >>> 3 !== SPANS_FIELD) {
      reader.skipType(tag & 7);
      continue;
    }
    checkSpanCount(++spans);
    for (const end = reader.uint32() + reader.pos; reader.pos < end; reader.skipType(reader.uint32() & 7)) {
      if (++values > MAX_JSON_VALUES) throw tooMuch(`it holds more than the limit of ${MAX_JSON_VALUES} values`);
    }
  }
}

/** Gives the spans as they would look in JSON, so that both encodings pass the same checks. */
export function decodeProtobuf(body: Buffer): unknown[] {
  checkSize(body);
  const { spans = [] } = listOfSpans.toObject(listOfSpans.decode(body), { longs: Number }) as { spans?: WireSpan[] };
  return spans.map((span) => ({
    ...span,
    traceId: hexOf(span.traceId),
    parentId: hexOf(span.parentId),
    id: hexOf(span.id),
    kind: span.kind ? KINDS[span.kind - 1] : undefined,
    localEndpoint: endpointAsJson(span.localEndpoint),
    remoteEndpoint: endpointAsJson(span.remoteEndpoint),
    annotations: span.annotations?.map((annotation) => ({ value: '', ...annotation })),
  }));
}
