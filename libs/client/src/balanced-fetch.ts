import { PassThrough, Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { Breakers } from '#libs/breaker';
import { Cancellation, CodedError } from '#libs/core';
import type { ServiceResponse } from './http-call.js';
import type { HttpService } from './http-service.js';
import { resendOf } from './idempotence.js';

const BODILESS_STATUSES = new Set([204, 205, 304]);

/** A stream is sent as it comes, and so only once. Anything else is held, so that it can be sent again. */
async function bodyOf(request: Request, init: RequestInit | undefined): Promise<Buffer | Readable | undefined> {
  if (!request.body) return undefined;
  const isStream = Symbol.asyncIterator in Object(init?.body);
  return isStream ? Readable.fromWeb(request.body as ReadableStream) : Buffer.from(await request.arrayBuffer());
}

function toResponse({ status, headers, body }: ServiceResponse, request: Request, stopListening: () => void): Response {
  const init = {
    status,
    headers: Object.entries(headers).flatMap(([name, value]) => [value].flat().map((one) => [name, one])),
  };
  if (request.method === 'HEAD' || BODILESS_STATUSES.has(status)) {
    body.discard();
    stopListening();
    return new Response(null, init);
  }
  const stream = new PassThrough();
  const abort = (): void => void stream.destroy(request.signal.reason as Error);
  request.signal.addEventListener('abort', abort);
  body.onDone(stopListening);
  const response = new Response(Readable.toWeb(stream) as ReadableStream<Uint8Array>, init);
  body.pipeTo(stream);
  return response;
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
  const { protocol, hostname, port, pathname, search } = new URL(request.url);
  if (!/^https?:$/.test(protocol) || port !== '') {
    const message = `Cannot balance ${protocol}//${hostname}${port && `:${port}`}: the URL must be http://<service name>/..., without a port`;
    throw new CodedError('INVALID_REQUEST', message);
  }
  const { method, signal } = request;
  const outgoing = {
    method,
    path: pathname + search,
    headers: Object.fromEntries(request.headers),
    body: await bodyOf(request, init),
  };
  signal.throwIfAborted();

  const caller = new Cancellation();
  // The listener keeps `request` alive, whose signal stops following the caller's once it is collected.
  const abort = (): void => caller.cancel(request.signal.reason as Error);
  const callerSignal = init?.signal ?? signal;
  const stopListening = (): void => callerSignal.removeEventListener('abort', abort);
  callerSignal.addEventListener('abort', abort);

  const service = serviceOf(hostname);
  const resend = resendOf(method, service.ribbon.current);
  let response: ServiceResponse | undefined;
  try {
    response = await breakers
      .command(hostname)
      .run((cancellation) => service.call(outgoing, { resend, cancellation }), {
        cancellation: caller,
        isFailure: ({ status }) => status >= 500,
        discard: ({ body }) => body.discard(),
      });
    return toResponse(response, request, stopListening);
  } catch (error) {
    response?.body.discard();
    stopListening();
    throw error;
  }
}
