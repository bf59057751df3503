import { Agent, type ClientRequest, type IncomingHttpHeaders, type IncomingMessage, request } from 'node:http';
import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { isLoopback } from './address.js';
import type { Cancellation } from './cancellation.js';
import { systemClock, timeLimit } from './clock.js';
import { CodedError, codeOf } from './errors.js';
import { readUpTo } from './read-up-to.js';
import { loginProblem, maskUrl } from './secrets.js';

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

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']);

export const isIdempotent = (method: string): boolean => IDEMPOTENT_METHODS.has(method);

/** As Node's global agents have them. */
const KEEP_ALIVE = { keepAlive: true, timeout: 5000 };
const directAgents: Record<string, Agent> = { 'http:': new Agent(KEEP_ALIVE) };

/** Under NODE_USE_ENV_PROXY, Node's global agents would send even a call to this machine to HTTP_PROXY. */
async function agentFor({ protocol, hostname }: URL): Promise<Agent | undefined> {
  if (!isLoopback(hostname)) return undefined;
  return (directAgents[protocol] ??= new (await import('node:https')).Agent(KEEP_ALIVE));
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
  const problem = loginProblem(target.href);
  if (problem) throw new CodedError('BAD_URL', `The URL is ${shownUrl}, but ${problem}`);
  const send = target.protocol === 'https:' ? (await import('node:https')).request : request;
  const agent = await agentFor(target);

  return new Promise((resolve, reject) => {
    let call: ClientRequest;
    let isOver = false;
    const stopTimer = timeLimit(systemClock, timeoutMs, () =>
      fail(new CodedError('HTTP_TIMEOUT', `${shownUrl} did not answer within ${timeoutMs} ms`)),
    );
    let stopListening: (() => void) | undefined = undefined;
    function finish(): void {
      isOver = true;
      stopTimer();
      stopListening?.();
    }
    function fail(error: Error): void {
      finish();
      reject(error);
      call?.destroy();
    }
    function attempt(): void {
      let isAnswered = false;
      call = send(target, { method, headers, agent });
      call.on('error', (error) => {
        // The host closed a kept-alive connection just as it was used again.
        const wasStale = call.reusedSocket && !isAnswered && ['ECONNRESET', 'EPIPE'].includes(codeOf(error));
        if (wasStale && isIdempotent(method) && !isOver) attempt();
        else fail(error);
      });
      call.on('response', (response) => {
        isAnswered = true;
        readBody(response, maxBytes, shownUrl).then((bytes) => {
          finish();
          resolve({ status: response.statusCode ?? 0, headers: response.headers, body: bytes });
        }, fail);
      });
      call.end(body);
    }
    try {
      attempt();
      stopListening = cancellation?.onCancel(fail);
    } catch (error) {
      fail(error as Error);
    }
  });
}
