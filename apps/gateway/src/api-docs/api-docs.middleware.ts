import type { IncomingMessage, ServerResponse } from 'node:http';
import { createParamDecorator, Injectable, type NestMiddleware, NotFoundException } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Settings } from '#libs/config';
import type { Live } from '#libs/core';
import { HttpError, type ServedRequest } from '#libs/nest';
import { publicPrefix } from '#libs/proxy';
import { servesApiDocs } from './api-docs-settings.js';

export interface DocsRequest {
  readonly served: ServedRequest;
  /** What the client writes in front of every route. */
  readonly prefix: string;
}

const OWN_PATHS = /^\/swagger-ui(\/|\.html$|$)/;
const claimed = new WeakMap<IncomingMessage, DocsRequest>();

export const Docs = createParamDecorator((_data, context) =>
  claimed.get(context.switchToHttp().getRequest<FastifyRequest>().raw),
);

/** Keeps the docs' paths from the routes, and all but a client's own GET from the docs. */
@Injectable()
export class ApiDocsMiddleware implements NestMiddleware {
  private readonly isOpen: Live<boolean>;

  constructor(settings: Settings) {
    this.isOpen = settings.derive(servesApiDocs);
  }

  claims(served: ServedRequest): boolean {
    if (!OWN_PATHS.test(served.path) || !this.isOpen.current) return false;
    served.route = '/swagger-ui/**';
    claimed.set(served.request, { served, prefix: publicPrefix(served.request.headers, served.contextPath, '') });
    return true;
  }

  use(request: IncomingMessage & { originalUrl: string }, response: ServerResponse, next: () => void): void {
    if (!claimed.has(request)) throw new NotFoundException(`Cannot ${request.method} ${request.originalUrl}`);
    response.setHeader('x-content-type-options', 'nosniff');
    if (request.method === 'GET' || request.method === 'HEAD') return next();
    response.setHeader('allow', 'GET, HEAD');
    throw new HttpError(405, 'The API docs take GET and HEAD');
  }
}
