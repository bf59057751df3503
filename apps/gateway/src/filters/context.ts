import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { AntPattern, Cancellation, type HttpHeaders, type Logger, messageOf, readUpTo } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import { hasBody, HttpError, logHttpError, logRefusal, type Logs, type ServedRequest } from '#libs/nest';
import { checkedPath, discard, guards, openBody, type Reply, type RequestPath } from '#libs/proxy';
import type { Variables } from '../cloud/segment-pattern.js';
import type { Resolution, RouteMatch } from '../routing/route-table.js';
import { type Route, type Target, targetOf } from '../routing/route.js';
import type { RoutingSettings } from '../routing/routing-settings.js';
import type { Answer, Filter, RequestContext, User } from './filter.js';
import { replyOf } from './reply.js';

/** A filter that ships with the gateway. It sees more of the context than users' filters are promised. */
export type GatewayFilter = Filter<Context>;

/** One request on its way through the filters. `RequestContext` explains the members that users see. */
export class Context implements RequestContext {
  readonly method: string;
  readonly headers: IncomingHttpHeaders;
  readonly path: string;
  readonly requestPath: RequestPath;
  readonly match: RouteMatch | undefined;
  readonly requestHeaders: HttpHeaders = {};
  readonly credentials: HttpHeaders = {};
  readonly responseHeaders: HttpHeaders = {};
  /** Cancelled when the client leaves before its reply has ended. */
  readonly cancellation = new Cancellation();
  query: string;
  user: User | undefined;
  target: Target | undefined;
  /** What follows the target's base path. */
  targetPath: string;
  /** Narrows down the instances that may be chosen. */
  accepts: ((instance: ServiceInstance) => boolean) | undefined;
  droppedRequestHeaders: string[] | undefined;
  response: Reply | undefined;
  /** What a filter threw, until another answers in its place. */
  thrown: HttpError | undefined;
  /** True once the reply is on its way, and can no longer change. */
  sent = false;
  /** The name of the filter that is running, or ran last. */
  filterName = 'the gateway';
  /** Whether the reply goes back through the route's own filters. As in Spring, a refusal or a forward's does not. */
  filtersReply = false;
  /** Whether another route has sent the request here. */
  isForwarded = false;
  private content: Buffer | Readable | undefined;
  private values: Map<string, unknown> | undefined;
  private closeListeners: (() => void)[] | undefined;

  constructor(
    readonly served: ServedRequest,
    { path, text, match }: Resolution,
    readonly settings: RoutingSettings,
    private readonly logs: Logs,
  ) {
    const { method = 'GET', headers, url = '' } = served.request;
    this.method = method;
    this.headers = headers;
    this.path = text;
    this.requestPath = path;
    this.match = match;
    this.query = url.slice(served.path.length + 1);
    this.targetPath = match?.path ?? served.path;
  }

  get route(): Route | undefined {
    return this.match?.route;
  }

  get variables(): Variables {
    return this.match?.variables ?? {};
  }

  get error(): RequestContext['error'] {
    return this.thrown && { status: this.thrown.getStatus(), message: this.thrown.message };
  }

  get peerAddress(): string {
    const address = this.served.request.socket.remoteAddress ?? '';
    return address.startsWith('::ffff:') ? address.slice('::ffff:'.length) : address;
  }

  get attributes(): Map<string, unknown> {
    return (this.values ??= new Map());
  }

  get traceId(): string {
    return this.served.span.traceId;
  }

  get log(): Logger {
    return this.logs.logger('gateway.filters', this.served.span);
  }

  /** The body to send on: bytes if something has read or replaced it, else the client's stream. */
  get body(): Buffer | Readable | undefined {
    const { request } = this.served;
    return (this.content ??= hasBody(request) ? openBody(request) : undefined);
  }

  pathMatches(pattern: string): boolean {
    return guards(new AntPattern(pattern), this.requestPath);
  }

  dropRequestHeader(name: string): void {
    (this.droppedRequestHeaders ??= []).push(name.toLowerCase());
  }

  routeTo(location: string, path?: string): void {
    this.target = targetOf(location);
    if (path !== undefined) this.targetPath = checkedPath(path);
  }

  /** The same request and body, as if it had asked for another path. It ends when this one does. */
  forwardedTo(resolution: Resolution): Context {
    const inner = new Context(this.served, resolution, this.settings, this.logs);
    inner.isForwarded = true;
    inner.content = this.content;
    inner.droppedRequestHeaders = this.droppedRequestHeaders?.slice();
    this.onClose(() => inner.close());
    return inner;
  }

  /** Holds the body in memory if it is small enough, so that it can be sent twice. A larger one goes on streaming. */
  async bufferBody(): Promise<Buffer | Readable | undefined> {
    const { body } = this;
    const { maxBufferedBytes } = this.settings;
    if (!(body instanceof Readable) || Number(this.headers['content-length']) > maxBufferedBytes) return body;
    return (this.content = (await readUpTo(body, maxBufferedBytes)) ?? body);
  }

  async readBody(): Promise<Buffer> {
    const body = await this.bufferBody();
    if (!(body instanceof Readable)) return body ?? Buffer.alloc(0);
    throw new HttpError(413, `The body is larger than the limit of ${this.settings.maxBufferedBytes} bytes`);
  }

  setBody(body: string | Uint8Array): void {
    if (this.content instanceof Readable) this.content.destroy();
    this.content = Buffer.from(body);
  }

  async readResponseBody(): Promise<Buffer> {
    const { response } = this;
    if (!response || Buffer.isBuffer(response.body)) return (response?.body as Buffer | undefined) ?? Buffer.alloc(0);
    const { maxBufferedBytes } = this.settings;
    try {
      const { body } = response;
      const whole = await (body instanceof Readable ? readUpTo(body, maxBufferedBytes) : body.bytes(maxBufferedBytes));
      if (!whole) throw new Error(`it is larger than the limit of ${maxBufferedBytes} bytes`);
      return (response.body = whole);
    } catch (cause) {
      throw new HttpError(502, `A filter could not read the reply: ${messageOf(cause)}`);
    }
  }

  respond(answer: Answer): void {
    if (this.sent) return;
    const reply = replyOf(answer);
    const isRefusal = reply.status >= 400 && !this.thrown && (this.response?.status ?? 0) < 400;
    if (isRefusal) logRefusal(this.logs, this.served, reply.status, this.filterName);
    if (this.response) discard(this.response);
    this.response = reply;
    this.thrown = undefined;
  }

  /** Ends the request with this error, unless an error filter answers in its place. */
  setThrown(error: HttpError): void {
    this.thrown = error;
    if (!this.cancellation.reason) logHttpError(this.logs, this.served, error, this.filterName);
  }

  /** Logs a bug in a filter or a fallback, which every request may run into. */
  logBug(what: string, error: unknown): void {
    if (this.logs.failures.admits(what, this.served.span)) this.log.error(what, error);
  }

  fail(status: number, message: string): never {
    const isErrorStatus = Number.isInteger(status) && status >= 400 && status <= 599;
    throw isErrorStatus ? new HttpError(status, message) : new RangeError(`${status} is not an error status`);
  }

  /** Calls `listener` when the reply has ended or the client has left, however the filters fared. */
  onClose(listener: () => void): void {
    if (this.served.response.closed) listener();
    else (this.closeListeners ??= []).push(listener);
  }

  close(): void {
    if (!this.served.response.writableFinished) this.cancellation.cancel(new HttpError(499, 'The client left'));
    if (this.content instanceof Readable) this.content.destroy();
    if (this.closeListeners) for (const listener of this.closeListeners) listener();
  }
}
