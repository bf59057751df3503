// Every call to another service takes this path: 1. breaker, 2. retry, 3. balancer, 4. connection.
import { Readable } from 'node:stream';
import { passOnFallback } from '#libs/breaker';
import { CALLER_HEADER } from '#libs/chaos';
import type { Cancellation } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import { Execution, RibbonRetry, withRetries } from '#libs/pool';
import type { Span } from '#libs/tracing';
import { type HttpRequest, roundTrip } from '#libs/transport';
import { blameTimeoutOnHost, endWithBody, startClientSpan, tagStatus, traceFailure } from './attempt-outcome.js';
import type { CallOptions, ServiceResponse, Upstream } from './call-options.js';
import { logBrokenReply, logRetry, logStatus } from './failure-lines.js';
import { survivesStaleConnection } from './idempotence.js';
import { retryUnder } from './retry-under.js';

/**
 * Resolves when the headers arrive. The command's timeout runs from the end of the upload to that moment, so it never
 * cuts a stream. The caller must read or discard the body. Trace headers are written into `request.headers`.
 */
export function callService<Result = ServiceResponse, Fallback = never>(
  upstream: Upstream,
  request: HttpRequest,
  options: CallOptions<Result, Fallback>,
): Promise<NoInfer<Result | Fallback>> {
  const { command, around, cancellation, cacheKey, isFailure, fallback } = options;
  const work = (cancellation?: Cancellation): Promise<Result> =>
    around
      ? around(() => makeAttempts(upstream, request, options, cancellation))
      : (makeAttempts(upstream, request, options, cancellation) as Promise<Result>);
  if (!command) return work(cancellation);

  // 1. Breaker: the circuit and the bulkhead admit the call, a timeout cancels it, and a fallback answers for it.
  const { body } = request;
  return command.run(work, {
    cancellation,
    cacheKey,
    isFailure,
    fallback,
    span: options.parent,
    logsResult: !around,
    deferTimeout: body instanceof Readable && !body.readableEnded ? (start) => body.once('end', start) : undefined,
    discard: around ? undefined : (discardBody as (result: unknown) => void),
  });
}

function makeAttempts<Result, Fallback>(
  upstream: Upstream,
  request: HttpRequest,
  options: CallOptions<Result, Fallback>,
  cancellation: Cancellation | undefined,
): Promise<ServiceResponse> {
  const { pool, ribbon, budget, tracing, caller } = upstream;
  const { resend, accepts, parent, maxBufferedBytes } = options;
  const retry = options.retry ?? retryUnder(options.command, ribbon.current, options.failureStatuses);
  if (caller?.current) request.headers[CALLER_HEADER] = caller.current;

  // 2. Retry: the policy decides whether a failed attempt earns another. A streamed body can be sent only once.
  const policy = new RibbonRetry(retry, request.body instanceof Readable ? 'never' : resend, budget);
  const execution = new Execution(pool, cancellation, accepts);
  const spanTo = (host: Partial<ServiceInstance>): Span =>
    startClientSpan(tracing, parent, request, { host, number: execution.attempts });
  return withRetries(execution, policy, async () => {
    if (execution.lastFailure) logRetry(upstream, request, execution.lastFailure, parent);

    // 3. Balancer: the service's rule chooses among its instances.
    const host =
      execution.chooseHost() ?? (await traceFailure(execution.waitForHost(), spanTo({ serviceId: pool.context.name })));

    // 4. Connection: one is borrowed from that instance's pool, and goes back when the reply's body has ended.
    const connection =
      host.connections.borrowIdle() ?? (await traceFailure(host.connections.borrow(cancellation), spanTo(host.host)));
    const attempt = execution.startAttempt(host, connection);
    const span = startClientSpan(tracing, parent, request, attempt);
    try {
      const mayRepeat = survivesStaleConnection(request.method, resend);
      const reply = await roundTrip(connection, request, retry.readTimeout, cancellation, mayRepeat);
      const { status, headers, body, socket } = reply;
      tagStatus(span, status);
      const retried = policy.errorFor(status);
      if (retried) {
        body.discard();
        throw retried;
      }
      const bytes = maxBufferedBytes === undefined ? undefined : await body.bytes(maxBufferedBytes);
      passOnFallback(headers);
      const response = { status, headers, body, socket, bytes, instance: attempt.host, attempts: attempt.number };
      if (status >= 400) logStatus(upstream, request, response, options);
      endWithBody(body, attempt, span, (error) => logBrokenReply(upstream, request, attempt.host, error, span));
      return response;
    } catch (error) {
      span.fail(error);
      span.end();
      throw blameTimeoutOnHost(error, pool.context.clock.nowMs() - attempt.startedMs);
    }
  });
}

function discardBody({ body, socket }: ServiceResponse): void {
  body.discard();
  socket?.destroy();
}
