import type { IncomingMessage, ServerResponse } from 'node:http';

export interface EndpointCall {
  /** @internal The decoded path segments below the endpoint. */
  readonly segments: readonly string[];
  /** The segments that `:name` and `*` in the endpoint's `path` stand for. */
  readonly params: Readonly<Record<string, string>>;
  readonly query: URLSearchParams;
  /** The parsed JSON or form body, not yet validated; undefined if there is none. */
  readonly body: unknown;
  /** @internal False when the app asks for Basic auth and a public endpoint is called without. */
  readonly signedIn: boolean;
  readonly request: IncomingMessage;
  /** Set `statusCode` for another status, or write the reply yourself. */
  readonly response: ServerResponse;
}

/** One operation of the actuator. Any method but GET changes the platform, and is guarded. */
export interface Endpoint {
  readonly id: string;
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** What follows the id, such as `/details`, `/:name`, or `/*` for any rest. */
  readonly path?: string;
  /** @internal Served at `/<id>` too, outside the actuator's base path. */
  readonly alsoAtRoot?: boolean;
  /** The result is sent as JSON; undefined gives 204. Throw an `HttpException` to refuse. */
  handle(call: EndpointCall): unknown;
}
