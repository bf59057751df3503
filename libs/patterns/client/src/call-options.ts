import type { Command, RunOptions } from '#libs/breaker';
import type { FailureLog, Live } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import type { Pool, Resend, RetryBudget } from '#libs/pool';
import type { Span, Tracing } from '#libs/tracing';
import type { HttpConnection, HttpResponse } from '#libs/transport';
import type { RetrySettings } from './ribbon-settings.js';

/** Where a call goes: a service, or one fixed origin. */
export interface Upstream {
  readonly pool: Pool<ServiceInstance, HttpConnection>;
  readonly ribbon: Live<RetrySettings>;
  readonly budget?: RetryBudget;
  readonly tracing: Tracing;
  readonly failures?: FailureLog;
  /** How this app names itself there, so that a fault can be aimed at its calls. */
  readonly caller?: Live<string | undefined>;
}

export interface AttemptOptions {
  readonly resend: Resend;
  /** In place of the service's own, and of the command's. */
  readonly retry?: RetrySettings;
  /** The statuses that are failures to this caller. One of Resilience4j's retries tries them again. */
  readonly failureStatuses?: readonly number[];
  /** Narrows the choice of instance. If none fits, all are candidates. */
  readonly accepts?: (instance: ServiceInstance) => boolean;
  readonly parent?: Span;
  /** Reads the whole body within the attempt, so that a reply that breaks off can be retried too. */
  readonly maxBufferedBytes?: number;
}

/** The cancellation applies until the headers arrive. From then on, whoever reads the body ends the call. */
export interface CallOptions<Result, Fallback>
  extends AttemptOptions, Pick<RunOptions<Result, Fallback>, 'cancellation' | 'cacheKey' | 'isFailure' | 'fallback'> {
  /** Without one, the call passes no breaker here. */
  readonly command?: Command;
  /** Runs inside the breaker and around the retries: the place to finish the request and to decode the reply. */
  readonly around?: (send: () => Promise<ServiceResponse>) => Promise<Result>;
}

export interface ServiceResponse extends HttpResponse {
  readonly instance: ServiceInstance;
  readonly attempts: number;
  /** The whole body, if the call asked for it to be buffered. */
  readonly bytes?: Buffer;
}
