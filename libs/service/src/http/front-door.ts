import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Live, parseBasicAuth, sameSecret } from '#libs/core';
import { noTracing, type Span, type Tracer } from '#libs/tracing';
import type { Actuator } from '../actuator/actuator.js';
import type { AppFaults } from '../faults/app-faults.js';
import type { RecentRequests } from '../metrics/recent-requests.js';
import type { RequestTimers } from '../metrics/request-timers.js';
import type { Platform } from '../platform.js';
import { requestTracingSettings, userSettings } from '../service-settings.js';
import { HttpError, sendError } from './replies.js';
import type { RequestHandler, ServedRequest } from './served-request.js';

interface FrontDoorParts {
  readonly platform: Platform;
  readonly tracer: Tracer;
  readonly actuator: Actuator;
  readonly faults: AppFaults;
  readonly timers: RequestTimers;
  readonly recent: RecentRequests;
  readonly contextPath: string;
}

/** nginx's status for a client that left before the answer. */
const CLIENT_LEFT = 499;
/** And its status for a connection that the server closed without one. */
const NO_ANSWER = 444;

function withoutPrefix(url: string, prefix: string): string | undefined {
  if (!url.startsWith(prefix)) return undefined;
  const rest = url.slice(prefix.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : undefined;
}

/** Every request of every app comes through here: context path, Basic auth, actuator, span, metrics, faults. */
export class FrontDoor {
  private readonly user: Live<{ name: string; password?: string }>;
  private readonly tracing: Live<{ requests: boolean }>;

  constructor(private readonly parts: FrontDoorParts) {
    this.user = parts.platform.settings.watch(userSettings);
    this.tracing = parts.platform.settings.watch(requestTracingSettings);
  }

  admit(request: IncomingMessage, response: ServerResponse, app: RequestHandler): void {
    // Node never tells a pipelined request that its client has left, so each waits for its turn on the connection.
    if (!response.socket) return void response.once('socket', () => this.admit(request, response, app));
    const { actuator, contextPath, faults, platform } = this.parts;
    const url = withoutPrefix(request.url ?? '/', contextPath);
    if (url === undefined)
      return sendError(response, new HttpError(404, `This app serves paths below ${contextPath}/`));
    request.url = url;
    const queryAt = url.indexOf('?');
    const path = queryAt < 0 ? url : url.slice(0, queryAt);
    if (platform.stopping.reason) response.shouldKeepAlive = false;

    const endpoint = actuator.find(path);
    const signedIn = this.isSignedIn(request);
    if (!signedIn && !endpoint?.isPublic) {
      const challenge = { 'www-authenticate': 'Basic realm="Tarmac", charset="UTF-8"' };
      return sendError(response, new HttpError(401, 'This app asks for a name and a password'), challenge);
    }
    if (endpoint) return void actuator.serve(endpoint, request, response, signedIn);

    const span = this.startSpan(request);
    const served: ServedRequest = { request, response, path, contextPath, span, route: undefined, onClose: undefined };
    const startMs = platform.clock.nowMs();
    response.on('close', () => this.record(served, platform.clock.nowMs() - startMs));
    if (faults.mayHit(request)) faults.admit(served, app);
    else app(served);
  }

  /** Serves a request that the app has pointed at one of its own paths, if that path is the actuator's. */
  forwardToActuator({ request, response }: ServedRequest): boolean {
    const endpoint = this.parts.actuator.find(request.url?.split('?', 1)[0] ?? '/');
    if (endpoint) void this.parts.actuator.serve(endpoint, request, response, true);
    return endpoint !== undefined;
  }

  private isSignedIn(request: IncomingMessage): boolean {
    const { name, password } = this.user.current;
    if (!password) return true;
    const given = parseBasicAuth(request.headers.authorization);
    return given !== undefined && sameSecret(`${given.name}:${given.password}`, `${name}:${password}`);
  }

  private startSpan({ method = 'GET', headers }: IncomingMessage): Span {
    return this.tracing.current.requests ? this.parts.tracer.startServer(method, headers) : noTracing.start(method);
  }

  private record(served: ServedRequest, durationMs: number): void {
    served.onClose?.();
    const { request, response, span, route } = served;
    const method = request.method ?? 'GET';
    const status = response.headersSent ? response.statusCode : served.wasCutOff ? NO_ANSWER : CLIENT_LEFT;
    this.parts.timers.record(route ?? (status === 404 ? 'NOT_FOUND' : 'UNKNOWN'), method, status, durationMs);
    this.parts.recent.record(served, status, durationMs);
    if (!span.sampled) return;
    if (route !== undefined) span.rename(`${method} ${route}`);
    span.tag('http.method', method);
    span.tag('http.path', served.contextPath + served.path);
    span.tag('http.status_code', status);
    if (status >= CLIENT_LEFT) span.fail(status === CLIENT_LEFT ? 'the client left' : status);
    span.end();
  }
}
