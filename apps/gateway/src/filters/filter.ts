// The types that users' filters are written against. All that is declared here is a promise to them.
import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';

export type FilterType = 'pre' | 'route' | 'post' | 'error';

/** Header names are lower case. A repeated header is a list. */
export type Headers = Record<string, string | string[]>;

export interface Filter<Context = RequestContext> {
  /** `zuul.<name>.<type>.disable=true` switches the filter off. */
  readonly name: string;
  readonly type: FilterType;
  /** Lower runs first. */
  readonly order: number;
  shouldFilter?(context: Context): boolean;
  run(context: Context): void | Promise<void>;
}

/** A reply made at the gateway. A body that is not text, bytes or a stream is sent as JSON. */
export interface Answer {
  readonly status?: number;
  readonly headers?: Readonly<Headers>;
  readonly body?: string | Uint8Array | Readable | object;
}

export interface User {
  readonly name: string;
  readonly roles: readonly string[];
}

/** One request on its way through the filters. */
export interface RequestContext {
  readonly method: string;
  /** Decoded and normalised, without the context path and the `/zuul` entrance. */
  readonly path: string;
  /** The query to send on, without the `?`, as the client wrote it unless a filter changes it. */
  query: string;
  /** The client's headers. */
  readonly headers: Readonly<IncomingHttpHeaders>;
  /** The address at the other end of the connection. */
  readonly peerAddress: string;
  /** The route that matched, if any. Filters run for other paths too, which end in a 404 unless one answers. */
  readonly route: { readonly id: string; readonly location: string } | undefined;
  /** Set by whichever filter has verified the caller. The rate limiter reads it. */
  user: User | undefined;
  /** Headers to add on the way to the service. Sensitive and ignored ones are dropped here too. */
  readonly requestHeaders: Headers;
  /** Headers to add even when they are sensitive: the gateway's own credentials. */
  readonly credentials: Headers;
  /** Headers to add to whatever the client gets, errors included. */
  readonly responseHeaders: Headers;
  /** The reply so far. Post filters may change its status and headers. */
  readonly response: { status: number; readonly headers: Headers } | undefined;
  /** What went wrong, for error filters and the post filters after them. */
  readonly error: { readonly status: number; readonly message: string } | undefined;
  /** For passing values from one filter to another. */
  readonly attributes: Map<string, unknown>;
  readonly traceId: string;
  /** Its lines carry this request's trace. */
  readonly log: { debug(message: string): void; info(message: string): void; warn(message: string): void };

  /** Whether the path fits an Ant pattern in any spelling. Use it, not `path`, to protect something. */
  pathMatches(pattern: string): boolean;
  /** Keeps one of the client's headers from the service. */
  dropRequestHeader(name: string): void;
  /** Sends the request to a service id, a URL or `forward:/path`, whatever the route says. `path` replaces the stripped one. */
  routeTo(location: string, path?: string): void;
  /** Reads the whole request body, which is then still sent on. Fails with a 413 past `zuul.max-buffered-bytes`. */
  readBody(): Promise<Buffer>;
  /** Replaces the body that is sent on. */
  setBody(body: string | Uint8Array): void;
  /** Reads the whole reply, as the service encoded it. Fails with a 502 past `zuul.max-buffered-bytes`. */
  readResponseBody(): Promise<Buffer>;
  /** Answers in place of the service, its reply or an error. Later filters still run, but nothing is proxied. */
  respond(answer: Answer): void;
  /** Ends the pre and route phases with an error reply. */
  fail(status: number, message: string): never;
}

/** Why a service gave no reply. */
export interface Failure {
  /** What the client gets without a fallback: 502, 503 or 504, or the service's own status under `on-statuses`. */
  readonly status: number;
  /** Such as `SHORTCIRCUIT`, `TIMEOUT`, `NO_INSTANCE` or `CONNECT_FAILED`. */
  readonly cause: string;
  readonly service: string;
  readonly message: string;
}

/** Answers for a service that cannot. Returning undefined passes the turn to the next fallback. */
export interface Fallback {
  readonly type: 'fallback';
  /** A service id, or `*`. */
  readonly service: string;
  respond(failure: Failure, context: RequestContext): Answer | undefined | Promise<Answer | undefined>;
}

/** Takes part in rate limiting. A hook that throws is logged, and the request goes on as if there were none. */
export interface RateLimitHooks {
  readonly type: 'ratelimit';
  /** The counter that this request is charged to. */
  key?(context: RequestContext, defaultKey: string): string;
  /** The store failed, and the request was let through. */
  onStoreError?(error: unknown, key: string): void;
  onExceeded?(event: RateLimitExceeded, context: RequestContext): void;
}

export interface RateLimitExceeded {
  readonly key: string;
  /** The client's address. */
  readonly origin: string;
  readonly limit: number | undefined;
  readonly quotaMs: number | undefined;
  readonly windowMs: number;
  readonly retryAfterMs: number;
}

/** What a file under `zuul.filter.root` exports as its default. The file's name and folder fill in what is left out. */
export type FilterFile = (Partial<Filter> & Pick<Filter, 'run'>) | Fallback | RateLimitHooks;
