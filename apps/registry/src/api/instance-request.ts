import type { IncomingMessage } from 'node:http';
import { createParamDecorator } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { queryOf } from '#libs/core';
import type { Origin } from '../leases/registry.js';
import { REPLICATION_HEADER } from '../peers/batch.js';

/** What a request to `/apps/:app/:id` says, besides its body. */
export interface InstanceRequest {
  /** In upper case. */
  readonly app: string;
  readonly id: string;
  readonly query: URLSearchParams;
  readonly origin: Origin;
}

export function instanceRequest(request: IncomingMessage, app: string = '', id: string = ''): InstanceRequest {
  const origin = request.headers[REPLICATION_HEADER] === 'true' ? 'peer' : 'client';
  return { app: app.toUpperCase(), id, query: queryOf(request.url), origin };
}

export const Instance = createParamDecorator((_data, context) => {
  const { raw, params } = context.switchToHttp().getRequest<FastifyRequest<{ Params: Record<string, string> }>>();
  return instanceRequest(raw, params['app'], params['id']);
});
