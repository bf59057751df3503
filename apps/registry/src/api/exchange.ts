import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';

/** A request, with what the route's `:app` and `:id` matched. */
export interface Call {
  /** In upper case. */
  readonly app: string;
  readonly id: string;
  readonly query: Readonly<Record<string, string | string[] | undefined>>;
  readonly headers: IncomingHttpHeaders;
  readonly body: Readable;
  /** Calls the listener if the caller hangs up. */
  readonly onHangUp: (listener: () => void) => void;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
}

export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Below `/eureka` and `/eureka/v2`. */
  readonly path: string;
  readonly handle: (call: Call) => Reply | Promise<Reply>;
}

export const OK: Reply = { status: 200 };
export const NOT_FOUND: Reply = { status: 404 };

export function refusal(status: number, reason: string): Reply {
  const headers = { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' };
  return { status, headers, body: reason };
}

export function parameter({ query }: Call, name: string): string | undefined {
  const value = query[name];
  return Array.isArray(value) ? value[0] : value;
}
