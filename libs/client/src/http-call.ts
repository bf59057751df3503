import { Readable } from 'node:stream';
import { callerHeaders, CommandError } from '#libs/breaker';
import { passOnFault } from '#libs/chaos';
import { type Cancellation, type Clock, CodedError } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import {
  type Attempt,
  exchange,
  type FailureKind,
  type HttpConnection,
  type HttpRequest,
  type HttpResponse,
  type Operation,
  TransportError,
} from '#libs/pool';
import type { Span, Tracing } from '#libs/tracing';
import type { RibbonSettings } from './ribbon-settings.js';

/** What may be tried again: nothing, only what never left this process, or anything. */
export type Resend = 'never' | 'unsent' | 'always';

export type RetrySettings = Pick<
  RibbonSettings,
  'readTimeout' | 'maxAutoRetries' | 'maxAutoRetriesNextServer' | 'retryableStatusCodes' | 'okToRetryOnAllOperations'
>;

export const NO_RETRIES = {
  maxAutoRetries: 0,
  maxAutoRetriesNextServer: 0,
  retryableStatusCodes: [],
  okToRetryOnAllOperations: false,
};

export interface CallOptions {
  readonly resend: Resend;
  readonly cancellation?: Cancellation;
  readonly parent?: Span;
  readonly accepts?: (instance: ServiceInstance) => boolean;
  /** Reads the whole body within the attempt, so that a reply that breaks off can be retried too. */
  readonly maxBufferedBytes?: number;
  /** In place of the service's own. */
  readonly retry?: RetrySettings;
}

export interface ServiceResponse extends HttpResponse {
  readonly instance: ServiceInstance;
  readonly attempts: number;
  /** The whole body, if the call asked for it to be buffered. */
  readonly bytes?: Buffer;
}

export interface CallSurroundings {
  readonly tracing: Tracing;
  readonly clock: Clock;
  /** Takes one retry from the service's budget, if it has one. */
  readonly payForRetry?: () => boolean;
}

class RetriedStatus extends CodedError<'RETRIED_STATUS'> {
  constructor(
    status: number,
    readonly next: 'same' | 'other',
  ) {
    super('RETRIED_STATUS', `status ${status}`);
  }
}

/** One request to a service, as an operation of its pool: it traces each attempt and decides about the next. */
export class HttpCall implements Operation<ServiceInstance, HttpConnection, ServiceResponse> {
  readonly cancellation: Cancellation | undefined;
  readonly accepts: CallOptions['accepts'];
  private readonly resend: Resend;
  private retriesHere = 0;
  private failovers = 0;

  constructor(
    private readonly service: CallSurroundings,
    private readonly retry: RetrySettings,
    private readonly request: HttpRequest,
    private readonly options: CallOptions,
  ) {
    this.cancellation = options.cancellation;
    this.accepts = options.accepts;
    // A stream can be read only once, and a failed attempt destroys it.
    this.resend = request.body instanceof Readable ? 'never' : options.resend;
  }

  async run(attempt: Attempt<ServiceInstance, HttpConnection>): Promise<ServiceResponse> {
    const { request, cancellation, retry } = this;
    const { maxBufferedBytes } = this.options;
    const span = this.startSpan(attempt);
    try {
      const readTimeoutMs = retry.readTimeout;
      const { status, headers, body, socket } = await exchange(attempt.connection, request, {
        readTimeoutMs,
        cancellation,
      });
      if (span.sampled) {
        span.tag('http.status_code', status);
        if (status >= 500) span.fail(String(status));
      }
      const next =
        retry.retryableStatusCodes.includes(status) && this.resend === 'always' ? this.nextStep(true) : 'stop';
      if (next !== 'stop') {
        body.discard();
        throw new RetriedStatus(status, next);
      }

      const bytes = maxBufferedBytes === undefined ? undefined : await body.bytes(maxBufferedBytes);
      attempt.hold();
      body.onDone((error) => {
        if (error && !(error instanceof CodedError && error.code === 'READER_LEFT')) span.fail(error);
        span.end();
        attempt.end(error);
      });
      return { status, headers, body, socket, bytes, instance: attempt.host, attempts: attempt.number };
    } catch (error) {
      span.fail(error);
      span.end();
      throw this.asSilence(error, attempt.startedMs) ?? error;
    }
  }

  afterFailure(error: unknown, kind: FailureKind): 'same' | 'other' | 'stop' {
    if (error instanceof RetriedStatus) return error.next;
    if (kind === 'other' || this.resend === 'never') return 'stop';
    const wasSent = kind === 'broken' || kind === 'silent';
    return wasSent && this.resend === 'unsent' ? 'stop' : this.nextStep(wasSent);
  }

  /** An attempt that reached no instance put no load on one, so the budget does not pay for its retry. */
  private nextStep(wasSent: boolean): 'same' | 'other' | 'stop' {
    const { retry } = this;
    const staysHere = this.retriesHere < retry.maxAutoRetries;
    if (!staysHere && this.failovers >= retry.maxAutoRetriesNextServer) return 'stop';
    if (wasSent && !this.service.payForRetry?.()) return 'stop';
    if (staysHere) {
      this.retriesHere++;
      return 'same';
    }
    this.retriesHere = 0;
    this.failovers++;
    return 'other';
  }

  /**
   * The command's timeout often comes before the read timeout. The host is to blame for it if this attempt took most
   * of that time, and not if a queue or an earlier attempt did. The caller has had the command's own error already.
   */
  private asSilence(error: unknown, startedMs: number): TransportError | undefined {
    if (!(error instanceof CommandError) || error.timeoutMs === undefined) return undefined;
    const waitedMs = Math.round(this.service.clock.nowMs() - startedMs);
    if (waitedMs < error.timeoutMs / 2) return undefined;
    return new TransportError('READ_TIMEOUT', `the host had not answered after ${waitedMs} ms`);
  }

  private startSpan({ host, number }: Attempt<ServiceInstance, HttpConnection>): Span {
    const { method, path, headers } = this.request;
    const remote = { serviceName: host.serviceId, host: host.host, port: host.port };
    const span = this.service.tracing.start(method, { kind: 'CLIENT', parent: this.options.parent, remote });
    if (span.sampled) {
      span.tag('http.method', method);
      // The query is left out: it can hold secrets.
      span.tag('http.path', path.split('?', 1)[0] ?? path);
      if (number > 1) span.tag('retry', number - 1);
    }
    span.inject(headers);
    passOnFault(callerHeaders(), headers);
    return span;
  }
}
