import { type Duplex, Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { Cancellation, HttpHeaders } from '#libs/core';
import { classify, readTimeout } from './exchange-errors.js';
import { type BodySource, IncomingBody, type ResponseBody } from './response-body.js';

export type { HttpHeaders, ResponseBody };
export { TransportError } from './exchange-errors.js';

export interface HttpRequest {
  readonly method: string;
  /** The path and query, sent exactly as given. */
  readonly path: string;
  readonly headers: HttpHeaders;
  readonly body?: Buffer | Readable;
  /** A protocol to switch to, such as `websocket`. */
  readonly upgrade?: string;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: HttpHeaders;
  readonly body: ResponseBody;
  /** The connection itself, after a 101. */
  readonly socket?: Duplex;
}

export interface ExchangeOptions {
  /**
   * The longest silence: before the headers, and within a body of announced length. A body without one is a stream,
   * and may be silent for as long as its reader stays. Zero or less means no limit.
   */
  readonly readTimeoutMs: number;
  readonly cancellation?: Cancellation;
}

/** Follows one request through undici's callbacks. */
class Exchange implements Dispatcher.DispatchHandler, BodySource {
  private controller: Dispatcher.DispatchController | undefined;
  private body: IncomingBody | undefined;
  private silence: NodeJS.Timeout | undefined;
  private abortReason: Error | undefined;
  private stopListening: (() => void) | undefined;
  private finished = false;

  constructor(
    private readonly request: HttpRequest,
    private readonly readTimeoutMs: number,
    private readonly resolve: (response: HttpResponse) => void,
    private readonly reject: (error: Error) => void,
  ) {}

  start(dispatcher: Dispatcher, cancellation: Cancellation | undefined): void {
    this.stopListening = cancellation?.onCancel((reason) => this.abort(reason));
    if (this.finished) return;
    const { method, path, headers, body, upgrade } = this.request;
    // undici's own timers tick twice a second. They serve only to notice a host that stops reading an upload.
    const headersTimeout = body instanceof Readable ? Math.max(0, this.readTimeoutMs) : 0;
    // A connection has one request at a time, so undici need not look at its queue again when the headers arrive.
    dispatcher.dispatch(
      { method, path, headers, body, upgrade, headersTimeout, bodyTimeout: 0, blocking: false },
      this,
    );
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    if (this.abortReason) return controller.abort(this.abortReason);
    const { body } = this.request;
    if (!(body instanceof Readable)) return this.watchSilence();
    body.once('end', () => this.body ?? this.watchSilence());
  }

  onRequestUpgrade(_controller: unknown, status: number, headers: object, socket: Duplex): void {
    // The socket is handed on a moment later, and an error in between must not end the process.
    socket.on('error', () => socket.destroy());
    this.body = new IncomingBody(this);
    this.resolve({ status, headers: headers as HttpHeaders, body: this.body, socket });
    this.finish();
  }

  onResponseStart(_controller: unknown, status: number, headers: object): void {
    if (status < 200) return;
    if (!('content-length' in headers)) this.ignoreSilence();
    this.body = new IncomingBody(this);
    this.resolve({ status, headers: headers as HttpHeaders, body: this.body });
  }

  onResponseData(_controller: unknown, chunk: Buffer): void {
    this.silence?.refresh();
    this.body?.push(chunk);
  }

  onResponseEnd(): void {
    this.finish();
  }

  onResponseError(_controller: unknown, error: Error): void {
    this.finish(this.abortReason ?? classify(error, this.controller !== undefined, this.readTimeoutMs));
  }

  pause(): void {
    this.controller?.pause();
  }

  resume(): void {
    this.silence?.refresh();
    this.controller?.resume();
  }

  abort(reason: Error): void {
    if (this.finished) return;
    this.abortReason = reason;
    // A request that still waits for a connection is dropped when it gets one.
    this.controller?.abort(reason);
    this.finish(reason);
  }

  private watchSilence(): void {
    if (this.readTimeoutMs <= 0 || this.finished) return;
    this.silence ??= setTimeout(() => {
      // While our own reader holds the reply back, the silence is not the host's.
      if (!this.controller?.paused) this.abort(readTimeout(this.readTimeoutMs));
    }, this.readTimeoutMs);
  }

  private ignoreSilence(): void {
    clearTimeout(this.silence);
    this.silence = undefined;
  }

  private finish(error?: Error): void {
    if (this.finished) return;
    this.finished = true;
    this.ignoreSilence();
    this.stopListening?.();
    if (this.body) this.body.end(error);
    else if (error) this.reject(error);
  }
}

/** Sends one request, once. Resolves when the headers arrive; the body then streams. */
export function exchange(
  dispatcher: Dispatcher,
  request: HttpRequest,
  options: ExchangeOptions,
): Promise<HttpResponse> {
  return new Promise((resolve, reject) =>
    new Exchange(request, options.readTimeoutMs, resolve, reject).start(dispatcher, options.cancellation),
  );
}
