import { Readable, Writable } from 'node:stream';
import type { Breakers, CommandOptions } from '#libs/breaker';
import { Cancellation, CodedError } from '#libs/core';
import type { ResponseBody } from '#libs/transport';
import type { ServiceResponse } from './call-options.js';
import type { HttpService } from './http-service.js';
import { resendOf } from './idempotence.js';
import { callService } from './outgoing-path.js';
import { withRetryRules } from './retry-rules.js';
import { SERVER_ERRORS } from './retry-under.js';

const BODILESS_STATUSES = new Set([204, 205, 304]);

/** The bulkhead of a gateway route. Hystrix's own, 10 calls at once, would surprise anyone who expects `fetch`. */
const COMMAND: CommandOptions = { defaults: () => ({ isolationStrategy: 'SEMAPHORE', maxConcurrentRequests: 100 }) };

/** A stream is sent as it comes, and so only once. Anything else is held, so that it can be sent again. */
async function bodyOf(request: Request, init: RequestInit | undefined): Promise<Buffer | Readable | undefined> {
  if (!request.body) return undefined;
  const isStream = Symbol.asyncIterator in Object(init?.body);
  return isStream ? Readable.fromWeb(request.body) : Buffer.from(await request.arrayBuffer());
}

/** Written out because `Readable.toWeb` throws an uncaught error on Node 20 when its reader cancels early. */
function webStreamOf(body: ResponseBody, caller: Cancellation): ReadableStream<Uint8Array> {
  let sink: Writable;
  let wantMore: (() => void) | undefined;
  return new ReadableStream({
    start(controller) {
      sink = new Writable({
        write(chunk: Buffer, _encoding, done) {
          wantMore = done;
          controller.enqueue(chunk);
        },
        final: () => controller.close(),
      });
      const fail = (error?: Error): void => {
        if (!error) return;
        controller.error(error);
        sink.destroy();
      };
      caller.onCancel(fail);
      body.onDone(fail);
      body.pipeTo(sink);
    },
    pull() {
      const resume = wantMore;
      wantMore = undefined;
      resume?.();
    },
    cancel: () => void sink.destroy(),
  });
}

function toResponse({ status, headers, body }: ServiceResponse, method: string, caller: Cancellation): Response {
  const pairs = Object.entries(headers).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  const hasBody = method !== 'HEAD' && !BODILESS_STATUSES.has(status);
  if (!hasBody) body.discard();
  return new Response(hasBody ? webStreamOf(body, caller) : null, { status, headers: pairs });
}

/**
 * Takes the way of every other call, in a command named after the service. As with `fetch`, any status resolves;
 * one of 500 and above counts against the circuit. Redirects are returned, not followed.
 */
export async function balancedFetch(
  input: string | URL | Request,
  init: RequestInit | undefined,
  breakers: Breakers,
  serviceOf: (serviceId: string) => HttpService,
): Promise<Response> {
  const request = new Request(input, init);
  const { protocol, host, port, pathname, search } = new URL(request.url);
  if (!/^https?:$/.test(protocol) || port !== '') {
    const message = `Cannot balance ${protocol}//${host}: the URL must be http://<service name>/..., without a port`;
    throw new CodedError('INVALID_REQUEST', message);
  }
  const service = serviceOf(host);
  const amendRules = withRetryRules(() => ({ serviceId: host, inForce: service.ribbon.current }));
  const { method } = request;
  const body = await bodyOf(request, init);
  request.signal.throwIfAborted();

  const caller = new Cancellation();
  // Naming `request` keeps it alive. Once collected, its signal would no longer follow the caller's.
  const abort = (): void => caller.cancel(request.signal.reason as Error);
  const stopListening = (): void => request.signal.removeEventListener('abort', abort);
  request.signal.addEventListener('abort', abort);

  let response: ServiceResponse | undefined;
  try {
    const outgoing = { method, path: pathname + search, headers: Object.fromEntries(request.headers), body };
    response = await callService(service, outgoing, {
      command: breakers.command(host, { ...COMMAND, amendRules }),
      resend: resendOf(method, service.ribbon.current),
      isFailure: ({ status }: ServiceResponse) => status >= 500 && status < 600,
      failureStatuses: SERVER_ERRORS,
      cancellation: caller,
    });
    response.body.onDone(stopListening);
    return toResponse(response, method, caller);
  } catch (error) {
    response?.body.discard();
    stopListening();
    throw error;
  }
}
