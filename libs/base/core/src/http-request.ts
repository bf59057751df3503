import { request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Cancellation } from './cancellation.js';
import { systemClock } from './clock.js';
import { CodedError } from './errors.js';
import { readUpTo } from './read-up-to.js';
import { maskUrl } from './secrets.js';

/** Header names are lower case. A repeated header is a list. */
export type HttpHeaders = Record<string, string | string[]>;

interface HttpRequestOptions {
  readonly method?: string;
  readonly headers?: HttpHeaders;
  readonly body?: string | Uint8Array;
  /** For the whole call, to the last byte of the reply. */
  readonly timeoutMs: number;
  /** The largest reply accepted, after unzipping. 64 MB unless set. */
  readonly maxBytes?: number;
  readonly cancellation?: Cancellation;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

async function readBody(response: IncomingMessage, maxBytes: number, shownUrl: string): Promise<Buffer> {
  let source: Readable = response;
  if (response.headers['content-encoding'] === 'gzip') {
    source = response.pipe(createGunzip());
    response.on('error', (error) => source.destroy(error));
  }
  const body = await readUpTo(source, maxBytes);
  if (body) return body;
  source.destroy();
  throw new CodedError('REPLY_TOO_LARGE', `${shownUrl} sent more than ${maxBytes} bytes`);
}

/**
 * One buffered call to a fixed address, for the platform's own housekeeping: settings, leases and spans. It stands on
 * `node:http` because `fetch` costs every process some 20 MB. A `user:password@` in the URL is sent as Basic auth.
 */
export async function httpRequest(url: string | URL, options: HttpRequestOptions): Promise<HttpReply> {
  const { method = 'GET', headers, body, timeoutMs, maxBytes = 64 * 2 ** 20, cancellation } = options;
  const target = new URL(url);
  const shownUrl = maskUrl(target.href);
  const send = target.protocol === 'https:' ? (await import('node:https')).request : request;

  return new Promise((resolve, reject) => {
    const call = send(target, { method, headers });
    const stopTimer = systemClock.after(timeoutMs, () =>
      fail(new CodedError('HTTP_TIMEOUT', `${shownUrl} did not answer within ${timeoutMs} ms`)),
    );
    let stopListening: (() => void) | undefined = undefined;
    function finish(): void {
      stopTimer();
      stopListening?.();
    }
    function fail(error: Error): void {
      finish();
      reject(error);
      call.destroy();
    }
    call.on('error', fail).on('response', (response) => {
      readBody(response, maxBytes, shownUrl).then((bytes) => {
        finish();
        resolve({ status: response.statusCode ?? 0, headers: response.headers, body: bytes });
      }, fail);
    });
    call.end(body);
    stopListening = cancellation?.onCancel(fail);
  });
}
