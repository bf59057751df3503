import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { codeOf, messageOf, readUpTo } from '#libs/core';
import type { Collector } from '../collector.js';
import { MAX_BODY_BYTES } from '../limits.js';
import { noMetrics, quote, Refusal, tooLarge } from '../refusal.js';
import { jsonEncoding } from '../wire/json.js';
import type { Encoding, Signal } from '../wire/messages.js';

const tooManyBytes = (): Refusal => tooLarge(`it has more than the limit of ${MAX_BODY_BYTES} bytes, zipped or not`);

async function encodingOf({ headers }: IncomingMessage): Promise<Encoding | undefined> {
  const type = headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  if (type === 'application/x-protobuf') return (await import('../wire/protobuf.js')).protobufEncoding;
  return type === 'application/json' ? jsonEncoding : undefined;
}

function signalOf({ url = '', method }: IncomingMessage): Signal {
  const [path] = url.split('?');
  if (path === '/v1/metrics') throw noMetrics();
  if (path !== '/v1/traces' && path !== '/v1/logs') {
    throw new Refusal('UNKNOWN_PATH', `The path is ${quote(path)}, but must be /v1/traces or /v1/logs`);
  }
  if (method !== 'POST') throw new Refusal('WRONG_METHOD', `The method is ${method}, but must be POST`);
  return path === '/v1/traces' ? 'traces' : 'logs';
}

async function bodyOf(request: IncomingMessage): Promise<Buffer> {
  const zipping = request.headers['content-encoding']?.toLowerCase() || 'identity';
  if (zipping !== 'identity' && zipping !== 'gzip') {
    throw new Refusal('UNKNOWN_FORMAT', `Content-Encoding is ${quote(zipping)}, but must be gzip or absent`);
  }
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooManyBytes();
  const sent = await readUpTo(request, MAX_BODY_BYTES).catch(() => {
    throw new Refusal('MALFORMED', 'The connection ended before the body did');
  });
  if (!sent) throw tooManyBytes();
  if (zipping === 'identity' || sent.length === 0) return sent;
  try {
    return await promisify(gunzip)(sent, { maxOutputLength: MAX_BODY_BYTES });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooManyBytes();
    throw new Refusal('MALFORMED', `The body is not gzip: ${messageOf(error)}`);
  }
}

function send(response: ServerResponse, status: number, { contentType }: Encoding, body: Buffer): void {
  if (status === 405) response.setHeader('allow', 'POST');
  if (status === 429) response.setHeader('retry-after', '1');
  if (status === 413) response.setHeader('connection', 'close');
  const headers = { 'content-type': contentType, 'content-length': body.length, 'x-content-type-options': 'nosniff' };
  response.writeHead(status, headers).end(body);
}

async function serve(collector: Collector, request: IncomingMessage, response: ServerResponse): Promise<void> {
  let encoding: Encoding | undefined;
  let leave: (() => void) | undefined;
  try {
    encoding = await encodingOf(request);
    leave = collector.admit(request.headers);
    const signal = signalOf(request);
    if (!encoding) {
      const rule = 'must be application/x-protobuf or application/json';
      throw new Refusal('UNKNOWN_FORMAT', `Content-Type is ${quote(request.headers['content-type'])}, but ${rule}`);
    }
    const partial = collector.take(signal, encoding.decode(signal, await bodyOf(request)));
    send(response, 200, encoding, encoding.encodeReply(signal, partial));
  } catch (error) {
    const { status, message } = collector.refuse(error);
    encoding ??= jsonEncoding;
    request.resume();
    send(response, status.http, encoding, encoding.encodeStatus(status.grpc, message));
  } finally {
    leave?.();
  }
}

/** OTLP over HTTP. Every answer is in the encoding of its request. */
export function otlpOverHttp(collector: Collector): RequestListener {
  return (request, response) => void serve(collector, request, response);
}
