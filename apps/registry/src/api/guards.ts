import type { IncomingMessage } from 'node:http';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { ControlGuard, HttpError } from '#libs/nest';
import { Cluster } from '../peers/cluster.js';

export const isFromBrowser = ({ headers }: IncomingMessage): boolean =>
  headers.origin !== undefined || headers['sec-fetch-site'] !== undefined;

/** Eureka's clients have no token to send and may use any host name, so only a browser's changes are checked. */
@Injectable()
export class BrowserGuard implements CanActivate {
  constructor(private readonly control: ControlGuard) {}

  canActivate(context: ExecutionContext): boolean {
    const { raw, method } = context.switchToHttp().getRequest<FastifyRequest>();
    if (method !== 'GET' && method !== 'HEAD' && isFromBrowser(raw)) this.control.check(raw);
    return true;
  }
}

/** Keeps back the lists of a registry that is still empty for want of a copy. */
@Injectable()
export class ReadableGuard implements CanActivate {
  constructor(private readonly cluster: Cluster) {}

  canActivate(): boolean {
    if (this.cluster.readable) return true;
    throw new HttpError(403, 'This registry has not been able to copy a peer yet');
  }
}
