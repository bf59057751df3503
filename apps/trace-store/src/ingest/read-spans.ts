import { isIPv4, isIPv6 } from 'node:net';
import { z } from 'zod';
import { HttpError } from '#libs/nest';
import { type Endpoint, KINDS, padTraceId, quote, type Span, TRACE_ID, TRACE_ID_RULE } from '../span.js';

const MAX_SPANS = 50_000;
/** Of tags and of annotations in one span. The schema would keep an explanation for each one that is wrong. */
const MAX_ENTRIES = 10_000;

const NO_ID = '0'.repeat(16);

// Zipkin takes a number in quotes as a number, and a bare number as text.
const asNumber = (given: unknown): unknown =>
  typeof given === 'string' && /^-?\d+$/.test(given) ? Number(given) : given;
const asText = (given: unknown): unknown => (typeof given === 'number' ? String(given) : given);
const text = z.preprocess(asText, z.string('must be text'));
const flag = z.boolean('must be true or false').nullish();
const micros = z.preprocess(asNumber, z.int('must be a whole number of microseconds'));
const hex = (pattern: RegExp, rule: string): z.ZodType<string> =>
  z.preprocess((given) => (Number.isSafeInteger(given) ? asText(given) : given), z.string(rule).regex(pattern, rule));
const onlyInV1 = z.undefined('belongs to the v1 format, and this endpoint takes v2').optional();

const endpointSchema = z.object(
  {
    serviceName: text.nullish(),
    ipv4: text.nullish(),
    ipv6: text.nullish(),
    port: z.preprocess(asNumber, z.int('must be a port number').max(65_535)).nullish(),
  },
  'must be an object',
);

const spanSchema = z.object(
  {
    binaryAnnotations: onlyInV1,
    traceId: hex(TRACE_ID, TRACE_ID_RULE),
    id: hex(/^(?!0+$)[0-9a-f]{1,16}$/, 'must be 1 to 16 lower-case hex digits, not all zero'),
    parentId: hex(/^[0-9a-f]{1,16}$/, 'must be 1 to 16 lower-case hex digits').nullish(),
    kind: z.enum(KINDS, `must be one of ${KINDS.join(', ')}`).nullish(),
    name: text.nullish(),
    timestamp: micros.nullish(),
    duration: micros.nullish(),
    localEndpoint: endpointSchema.nullish(),
    remoteEndpoint: endpointSchema.nullish(),
    annotations: z
      .array(z.object({ endpoint: onlyInV1, timestamp: micros, value: text }, 'must be an object'), 'must be a list')
      .nullish(),
    tags: z
      .record(z.string(), z.union([text, z.boolean().transform(String)], 'must be text'), 'must be an object')
      .nullish(),
    debug: flag,
    shared: flag,
  },
  'must be an object',
);

const positive = (value: number | null | undefined): number | undefined => (value && value > 0 ? value : undefined);

function normalEndpoint(given: z.infer<typeof endpointSchema> | null | undefined): Endpoint | undefined {
  if (!given) return undefined;
  const endpoint = {
    serviceName: given.serviceName?.toLowerCase() || undefined,
    ipv4: given.ipv4 && isIPv4(given.ipv4) ? given.ipv4 : undefined,
    ipv6: given.ipv6 && isIPv6(given.ipv6) ? given.ipv6 : undefined,
    port: positive(given.port),
  };
  return (endpoint.serviceName ?? endpoint.ipv4 ?? endpoint.ipv6 ?? endpoint.port) ? endpoint : undefined;
}

function normalSpan(given: z.infer<typeof spanSchema>): Span {
  const id = given.id.padStart(16, '0');
  const parentId = given.parentId?.padStart(16, '0');
  return {
    traceId: padTraceId(given.traceId),
    parentId: parentId === NO_ID || parentId === id ? undefined : parentId,
    id,
    kind: given.kind ?? undefined,
    name: given.name?.toLowerCase() || undefined,
    timestamp: positive(given.timestamp),
    duration: positive(given.duration),
    localEndpoint: normalEndpoint(given.localEndpoint),
    remoteEndpoint: normalEndpoint(given.remoteEndpoint),
    annotations: given.annotations?.length ? given.annotations.sort((a, b) => a.timestamp - b.timestamp) : undefined,
    tags: given.tags && Object.keys(given.tags).length > 0 ? given.tags : undefined,
    debug: given.debug || undefined,
    shared: (given.shared && given.kind !== 'CLIENT') || undefined,
  };
}

export const tooMuch = (problem: string): HttpError => new HttpError(413, `The message is too large: ${problem}.`);

export function checkSpanCount(count: number): void {
  if (count > MAX_SPANS) throw tooMuch(`it holds more than the limit of ${MAX_SPANS} spans`);
}

function checkEntries(given: unknown, index: number): void {
  for (const field of ['tags', 'annotations']) {
    const entries = (given as Record<string, unknown> | null)?.[field];
    if (typeof entries === 'object' && Object.keys(entries ?? {}).length > MAX_ENTRIES) {
      throw tooMuch(`spans[${index}] has more than the limit of ${MAX_ENTRIES} ${field}`);
    }
  }
}

/** Checks a decoded message and brings its spans into normal form. One bad span refuses the whole message. */
export function readSpans(message: unknown): Span[] {
  if (!Array.isArray(message)) throw new HttpError(400, `The body must be a list of spans, but is ${quote(message)}.`);
  checkSpanCount(message.length);
  return message.map((given, index) => {
    checkEntries(given, index);
    const { data, error } = spanSchema.safeParse(given, { reportInput: true });
    if (data) return normalSpan(data);
    const [issue] = error.issues;
    const place = [`spans[${index}]`, ...(issue?.path ?? [])].join('.');
    throw new HttpError(400, `${place} is ${quote(issue?.input)}, but ${issue?.message}.`);
  });
}
