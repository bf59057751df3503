import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';
import { type Duplex, Readable } from 'node:stream';
import { batchWrite, type Cancellation, CodedError, type HttpHeaders, messageOf, STANDSTILL_MS } from '#libs/core';
import type { Borrower, HttpConnection } from './connection.js';
import { readOnAfterFailedWrite } from './early-answer.js';
import { bodyLength, type HttpRequest, METHODS_WITH_BODY, requestHead } from './request-head.js';
import { type BodySource, IncomingBody, type ResponseBody } from './response-body.js';
import type { ResponseHead } from './response-head.js';
import { type ResponseListener, ResponseParser } from './response-parser.js';
import { broken, TransportError } from '../transport-error.js';
import { upload, type UploadListener } from './upload.js';

export interface HttpResponse {
  readonly status: number;
  readonly headers: HttpHeaders;
  readonly body: ResponseBody;
  /** The connection itself, after a 101. */
  readonly socket?: Duplex;
}

/** Just under the five seconds after which many servers close an idle connection. */
const USUAL_IDLE_MS = 4000;
const IDLE_MARGIN_MS = 2000;
const KEPT_BYTES = 256 * 1024;

/** We stop reusing a connection before its host would close it, so that no request meets it closing. */
function idleLimitMs({ 'keep-alive': hint }: HttpHeaders): number {
  const seconds = typeof hint === 'string' ? /timeout=(\d+)/.exec(hint)?.[1] : undefined;
  return seconds === undefined ? USUAL_IDLE_MS : Number(seconds) * 1000 - IDLE_MARGIN_MS;
}

/** One request and its reply, on one connection. */
class RoundTrip implements Borrower, ResponseListener, UploadListener, BodySource {
  private readonly parser: ResponseParser;
  private readonly body: IncomingBody = new IncomingBody(this);
  private head = '';
  private socket: Socket | undefined;
  private reply: ResponseHead | undefined;
  private silence: NodeJS.Timeout | undefined;
  private stopListening: (() => void) | undefined;
  private stopUpload: (() => void) | undefined;
  /** True from sending on a used connection until the reply begins, if the request may be repeated. */
  private mayGoAgain = false;
  /** Meanwhile, what has been read of a streamed body. */
  private readonly sent: Buffer[] = [];
  private heardAtMs = 0;
  private isPaused = false;
  private isFinished = false;

  constructor(
    private readonly connection: HttpConnection,
    private readonly request: HttpRequest,
    private readonly readTimeoutMs: number,
    private readonly mayRepeat: boolean,
    private readonly resolve: (response: HttpResponse) => void,
    private readonly reject: (error: Error) => void,
  ) {
    this.parser = new ResponseParser(request.method, this);
  }

  start(cancellation: Cancellation | undefined): void {
    const { request } = this;
    // `upload` reports the errors of a streamed body. One that comes before or after it must not end the process.
    if (request.body instanceof Readable) request.body.on('error', () => {});
    if (cancellation?.reason) return this.finish(cancellation.reason);
    this.stopListening = cancellation?.onCancel((reason) => this.abort(reason));
    // The wait also lets the connection learn that its host has hung up, before anything is sent on it.
    batchWrite(() => this.connect());
  }

  private connect(): void {
    const { connection, request } = this;
    if (this.isFinished) return;
    try {
      this.head = requestHead(request, connection.authority);
      // A body that is too long to keep could not be sent again, so it is not risked on a used connection.
      const isLong =
        this.mayRepeat && request.body instanceof Readable && (bodyLength(request) ?? Infinity) > KEPT_BYTES;
      const wasUsed = connection.lend(this, request.upgrade !== undefined ? 'stream' : isLong ? 'new' : 'any');
      this.mayGoAgain = wasUsed && this.mayRepeat;
    } catch (error) {
      this.abort(error as Error);
    }
  }

  onReady(socket: Socket): void {
    const { body } = this.request;
    this.socket = socket;
    if (body) readOnAfterFailedWrite(socket);
    if (Buffer.isBuffer(body)) {
      socket.cork();
      socket.write(this.head, 'latin1');
      socket.write(body);
      socket.uncork();
    } else socket.write(this.head, 'latin1');
    if (body instanceof Readable) this.stopUpload = upload(body, bodyLength(this.request), socket, this, this.sent);
    else this.onHostsTurn(true);
  }

  onSent(chunk: Buffer): void {
    if (this.mayGoAgain) this.sent.push(chunk);
  }

  onUploaded(): void {
    this.stopUpload = undefined;
  }

  onHostsTurn(isHostsTurn: boolean): void {
    clearTimeout(this.silence);
    this.silence = undefined;
    const isStream = this.reply !== undefined && typeof this.reply.framing !== 'number';
    if (!isHostsTurn || isStream || this.readTimeoutMs <= 0 || this.isFinished) return;
    this.heardAtMs = performance.now();
    this.silence = setTimeout(() => this.suspectSilence(), this.readTimeoutMs);
  }

  onBytes(bytes: Buffer): void {
    let surplus: number;
    this.mayGoAgain = false;
    try {
      surplus = this.parser.push(bytes);
    } catch (error) {
      return this.abort(error as Error);
    }
    if (!this.reply || this.isFinished) return;
    if (!this.parser.isDone) this.waitAnew();
    else if (this.reply.status === 101) this.switchProtocols(this.reply, bytes.subarray(bytes.length - surplus));
    else this.complete(this.reply, surplus);
  }

  onHead(reply: ResponseHead): void {
    const { status, headers, framing } = reply;
    if (status === 101 && this.request.upgrade === undefined) throw broken('the host switched protocols unasked');
    this.reply = reply;
    if (typeof framing !== 'number') this.onHostsTurn(false);
    if (status !== 101) this.resolve({ status, headers, body: this.body });
  }

  onBody(chunk: Buffer): void {
    if (!this.isFinished) this.body.push(chunk);
  }

  onClosed(error?: Error): void {
    if (this.isFinished) return;
    if (this.mayGoAgain && !(error instanceof CodedError)) this.goAgain();
    else if (!error) this.finish(this.parser.endsOnClose ? undefined : broken('the host closed it'));
    else this.finish(error instanceof CodedError ? error : broken(messageOf(error), error));
  }

  pause(): void {
    if (this.isFinished) return;
    this.isPaused = true;
    this.socket?.pause();
  }

  resume(): void {
    if (!this.isPaused || this.isFinished) return;
    this.isPaused = false;
    this.waitAnew();
    this.socket?.resume();
  }

  abort(reason: Error): void {
    this.finish(reason);
  }

  /** The host closed a kept-alive connection just as it was used again, which is nobody's fault. */
  private goAgain(): void {
    this.mayGoAgain = false;
    this.stopUpload?.();
    this.onHostsTurn(false);
    this.connection.lend(this, 'new');
  }

  private waitAnew(): void {
    this.heardAtMs = performance.now();
    this.silence?.refresh();
  }

  /** Timers run before sockets are read, so a busy process first looks whether the answer has come meanwhile. */
  private suspectSilence(): void {
    const { silence, socket } = this;
    const readBefore = socket?.bytesRead;
    setImmediate(() => {
      // While our own reader holds the reply back, the silence is not the host's.
      if (this.isPaused || this.silence !== silence) return;
      if (this.reply && socket?.bytesRead !== readBefore) return;
      // If this process slept through the wait, then so may the host have.
      if (performance.now() - this.heardAtMs > this.readTimeoutMs + STANDSTILL_MS) return this.waitAnew();
      this.abort(new TransportError('READ_TIMEOUT', `the host was silent for ${this.readTimeoutMs} ms`));
    });
  }

  private complete({ headers }: ResponseHead, surplus: number): void {
    const { method, body } = this.request;
    // A host that has not read all of the body would take the rest for a request. Many ignore the body of a GET.
    const wasReadWhole = body === undefined || (METHODS_WITH_BODY.has(method) && this.isSentWhole);
    if (wasReadWhole && surplus === 0 && this.parser.keepsAlive) {
      this.resume();
      this.connection.keep(idleLimitMs(headers));
    }
    this.finish();
  }

  private get isSentWhole(): boolean {
    return this.stopUpload === undefined && this.socket?.writableLength === 0;
  }

  private switchProtocols({ status, headers }: ResponseHead, firstBytes: Buffer): void {
    const { socket } = this;
    this.connection.detach();
    if (firstBytes.length > 0) socket?.unshift(firstBytes);
    this.resolve({ status, headers, body: this.body, socket });
    this.finish();
  }

  /** The connection is settled before the body ends, because the body's listeners hand it to the next request. */
  private finish(error?: Error): void {
    if (this.isFinished) return;
    this.isFinished = true;
    clearTimeout(this.silence);
    this.stopListening?.();
    this.stopUpload?.();
    this.connection.closeIfLentTo(this);
    const { body } = this.request;
    if (body instanceof Readable && !body.readableEnded) body.destroy();
    if (error && !this.reply) this.reject(error);
    else this.body.end(error);
  }
}

/**
 * Sends one request. Resolves when the headers arrive; the body then streams. With `mayRepeat`, it goes once more on a
 * new connection if a used one closes without a byte of reply.
 *
 * `readTimeoutMs` is the longest silence: before the headers, and within a body of announced length. A body without one
 * is a stream, and may be silent for as long as its reader stays. Zero or less means no limit.
 */
export function roundTrip(
  connection: HttpConnection,
  request: HttpRequest,
  readTimeoutMs: number,
  cancellation?: Cancellation,
  mayRepeat: boolean = false,
): Promise<HttpResponse> {
  return new Promise((resolve, reject) =>
    new RoundTrip(connection, request, readTimeoutMs, mayRepeat, resolve, reject).start(cancellation),
  );
}
