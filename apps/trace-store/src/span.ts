export const KINDS = ['CLIENT', 'SERVER', 'PRODUCER', 'CONSUMER'] as const;

export interface Endpoint {
  readonly serviceName?: string;
  readonly ipv4?: string;
  readonly ipv6?: string;
  readonly port?: number;
}

/** Zipkin's v2 span, in its normal form: what is empty is absent. Times are in microseconds. */
export interface Span {
  readonly traceId: string;
  readonly parentId?: string;
  readonly id: string;
  readonly kind?: (typeof KINDS)[number];
  readonly name?: string;
  readonly timestamp?: number;
  readonly duration?: number;
  readonly localEndpoint?: Endpoint;
  readonly remoteEndpoint?: Endpoint;
  readonly annotations?: readonly { readonly timestamp: number; readonly value: string }[];
  readonly tags?: Readonly<Record<string, string>>;
  readonly debug?: true;
  /** A server span that reuses its client's id. */
  readonly shared?: true;
}

export const serviceOf = (span: Span): string | undefined => span.localEndpoint?.serviceName;
export const remoteServiceOf = (span: Span): string | undefined => span.remoteEndpoint?.serviceName;
export const hasFailed = (span: Span): boolean => span.tags?.['error'] !== undefined;

export const TRACE_ID = /^(?!0+$)[0-9a-f]{1,32}$/;
export const TRACE_ID_RULE = 'must be 1 to 32 lower-case hex digits, not all zero';

/** An id has 16 digits if it fits in them, and otherwise 32. */
export function padTraceId(id: string): string {
  const full = id.padStart(32, '0');
  return full.startsWith('0'.repeat(16)) ? full.slice(16) : full;
}

export function quote(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  const text = JSON.stringify(value) ?? 'missing';
  return text.length > 80 ? `${text.slice(0, 80)}...` : text;
}
