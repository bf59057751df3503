import type { IncomingMessage, ServerResponse } from 'node:http';
import { HttpException, Injectable, Logger } from '@nestjs/common';
import { Settings } from '#libs/config';
import { CodedError, type Live, maskUrl, queryOf } from '#libs/core';
import { AppIdentity } from '../app-identity.js';
import { ControlGuard } from '../http/control-guard.js';
import { HttpError, sendError, sendJson } from '../http/replies.js';
import { managementSettings } from '../service-settings.js';
import { type Access, accessTo } from './access.js';
import type { Endpoint } from './endpoint.js';
import { readBody } from './read-body.js';

/** A path that belongs to the actuator: an endpoint's id (empty for the index) and what follows it. */
interface ActuatorPath {
  readonly id: string;
  readonly rest: string;
  /** Open even when the app asks for Basic auth, so that probes work. */
  readonly isPublic: boolean;
}

function split(path: string): ActuatorPath {
  const slash = path.indexOf('/', 1);
  const id = slash < 0 ? path.slice(1) : path.slice(1, slash);
  return { id, rest: slash < 0 ? '' : path.slice(slash), isPublic: id === 'health' || id === 'info' };
}

function decodedSegments(path: string): string[] {
  try {
    return path.split('/').filter(Boolean).map(decodeURIComponent);
  } catch {
    throw new HttpError(400, 'The path has a malformed percent escape');
  }
}

function paramsOf({ path = '' }: Endpoint, segments: readonly string[]): Record<string, string> | undefined {
  const params: Record<string, string> = {};
  const parts = path.split('/').filter(Boolean);
  for (const [index, part] of parts.entries()) {
    const segment = segments[index];
    if (part === '*') return { ...params, '*': segments.slice(index).join('/') };
    if (segment !== undefined && part.startsWith(':')) params[part.slice(1)] = segment;
    else if (part !== segment) return undefined;
  }
  return parts.length === segments.length ? params : undefined;
}

/**
 * Serves the management endpoints. As in Spring they are no controllers: the platform must find them at the same
 * place and get the same answers, whatever global prefix, guards, pipes, parsers or catch-all routes the app has.
 */
@Injectable()
export class Actuator {
  /** @internal */
  readonly basePath: string;
  private readonly log = new Logger('actuator');
  private readonly endpoints = new Map<string, Endpoint[]>();
  private readonly rootIds = new Set<string>();
  private readonly access = new Map<string, Live<Access>>();

  /** @internal */
  constructor(
    private readonly settings: Settings,
    private readonly app: AppIdentity,
    private readonly guard: ControlGuard,
  ) {
    const management = settings.bind(managementSettings);
    this.basePath = management.endpoints.web.basePath ?? management.contextPath ?? '/actuator';
    this.add({ id: '', method: 'GET', handle: ({ request }) => this.index(request) });
  }

  add(...endpoints: Endpoint[]): void {
    for (const endpoint of endpoints) {
      this.endpoints.set(endpoint.id, [...(this.endpoints.get(endpoint.id) ?? []), endpoint]);
      if (!this.access.has(endpoint.id))
        this.access.set(
          endpoint.id,
          this.settings.derive((view) => accessTo(endpoint.id, view)),
        );
      if (endpoint.alsoAtRoot || (this.basePath === '' && endpoint.id !== '')) this.rootIds.add(endpoint.id);
    }
  }

  /** @internal */
  find(path: string): ActuatorPath | undefined {
    const { basePath } = this;
    if (basePath !== '' && path.startsWith(basePath) && (path[basePath.length] ?? '/') === '/') {
      return split(path.slice(basePath.length));
    }
    const atRoot = split(path);
    if (!this.rootIds.has(atRoot.id)) return undefined;
    // Outside the base path, whatever the endpoint does not know still belongs to the app.
    const segments = atRoot.rest.split('/').filter(Boolean);
    return this.exposed(atRoot.id).some((endpoint) => paramsOf(endpoint, segments)) ? atRoot : undefined;
  }

  /** @internal */
  async serve(
    path: ActuatorPath,
    request: IncomingMessage,
    response: ServerResponse,
    signedIn: boolean,
  ): Promise<void> {
    try {
      const result = await this.call(path, request, response, signedIn);
      if (response.headersSent) return;
      if (result !== undefined) sendJson(response, response.statusCode, result, { 'cache-control': 'no-store' });
      else response.writeHead(response.statusCode === 200 ? 204 : response.statusCode).end();
    } catch (error) {
      if (!request.complete) response.shouldKeepAlive = false;
      if (error instanceof HttpException) return sendError(response, error);
      this.log.error(`The ${path.id} endpoint failed`, error);
      const message = error instanceof CodedError ? maskUrl(error.message) : "The app's log has the cause";
      sendError(response, new HttpError(500, message));
    }
  }

  private async call(
    { id, rest }: ActuatorPath,
    request: IncomingMessage,
    response: ServerResponse,
    signedIn: boolean,
  ): Promise<unknown> {
    const segments = decodedSegments(rest);
    const onPath = this.exposed(id).filter((endpoint) => paramsOf(endpoint, segments));
    if (onPath.length === 0) throw new HttpError(404, `No such endpoint. ${this.basePath}/ lists them`);
    const endpoint = onPath.find(({ method }) => method === (request.method === 'HEAD' ? 'GET' : request.method));
    if (!endpoint) {
      const allowed = onPath.map(({ method }) => method).join(', ');
      response.setHeader('allow', allowed);
      throw new HttpError(405, `This endpoint takes ${allowed}`);
    }
    if (endpoint.method !== 'GET') this.guard.check(request);
    const body = endpoint.method === 'GET' ? undefined : await readBody(request);
    const query = queryOf(request.url);
    const params = paramsOf(endpoint, segments) ?? {};
    return endpoint.handle({ segments, params, query, body, signedIn, request, response });
  }

  private exposed(id: string): Endpoint[] {
    const access = this.access.get(id)?.current;
    const isAllowed = ({ method }: Endpoint): boolean =>
      access === 'unrestricted' || (access === 'read-only' && method === 'GET');
    return (this.endpoints.get(id) ?? []).filter(isAllowed);
  }

  private index({ headers }: IncomingMessage): object {
    const base = `http://${headers.host ?? 'localhost'}${this.app.contextPath}${this.basePath}`;
    const ids = [...this.endpoints.keys()].filter((id) => this.exposed(id).length > 0).sort();
    const links = ids.map((id) => [id || 'self', { href: id ? `${base}/${id}` : base, templated: false }] as const);
    return { _links: Object.fromEntries(links) };
  }
}
