import type { IncomingHttpHeaders } from 'node:http';
import { CodedError } from '#libs/core';

/** A request, free of any web framework. */
export interface HalRequest {
  /** The address of the service as the caller sees it, without a closing slash. */
  readonly base: string;
  /** The decoded `{id}` of an item's path; empty elsewhere. */
  readonly id: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  readonly body?: Uint8Array;
}

export interface HalReply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** Sent as JSON, and as `application/hal+json` unless the headers say otherwise. */
  readonly body?: object;
}

export type Handler = (request: HalRequest) => HalReply | Promise<HalReply>;

/** What one path does for each method. `OPTIONS`, the 405 and a missing `HEAD` are worked out from it. */
export type Methods = Partial<Record<'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE', Handler>>;

export const NOT_FOUND: HalReply = { status: 404 };

export interface FieldError {
  readonly entity: string;
  readonly property: string;
  readonly invalidValue: unknown;
  readonly message: string;
}

/** A request that cannot be carried out as it stands. */
export class Refusal extends CodedError<'REQUEST_REFUSED'> {
  constructor(
    readonly status: number,
    message: string,
    readonly errors?: readonly FieldError[],
  ) {
    super('REQUEST_REFUSED', message);
  }
}
