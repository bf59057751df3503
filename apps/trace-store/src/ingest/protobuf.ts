import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { KINDS } from '../span.js';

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

const hexOf = (bytes: Buffer | undefined): string | undefined => bytes?.toString('hex') || undefined;

/** The URL parser knows how to shorten a run of zeros. */
function ipv6Text(bytes: Buffer | undefined): string | undefined {
  if (bytes?.length !== 16) return undefined;
  return new URL(`http://[${bytes.toString('hex').replace(/(.{4})(?!$)/g, '$1:')}]`).hostname.slice(1, -1);
}

function endpointAsJson(endpoint: WireEndpoint | undefined): object | undefined {
  return endpoint && { ...endpoint, ipv4: endpoint.ipv4?.join('.'), ipv6: ipv6Text(endpoint.ipv6) };
}

/** Gives the spans as they would look in JSON, so that both encodings pass the same checks. */
export function decodeProtobuf(body: Buffer): unknown[] {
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
