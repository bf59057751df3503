import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Span } from '#libs/tracing';

/** A request that has passed the front door. */
export interface ServedRequest {
  /** Its `url` no longer has the context path. */
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** The path as it was sent, without context path and query. */
  readonly path: string;
  readonly contextPath: string;
  readonly span: Span;
  /** The pattern that matched, such as `/fares/:id`. It names the span, and groups the metrics. */
  route: string | undefined;
  /** An injected fault has ended the connection. */
  wasCutOff?: boolean;
  /** Called when the response has ended or the client has left. */
  onClose: (() => void) | undefined;
}

export type RequestHandler = (served: ServedRequest) => void;
