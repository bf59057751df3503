import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { HttpError } from '#libs/nest';
import { Resource } from '../resource.js';
import { CrudService } from '../store/crud.service.js';

/** Items have no version, so no entity tag can match. A bad id and a missing item are told first. */
@Injectable()
export class IfMatchGuard implements CanActivate {
  constructor(
    private readonly resource: Resource,
    private readonly items: CrudService,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const { method, headers, params } = context.switchToHttp().getRequest<FastifyRequest<{ Params: { id: string } }>>();
    if (headers['if-match'] === undefined || !this.resource.isId(params.id)) return true;
    if (method !== 'PUT') await this.items.get(params.id);
    throw new HttpError(412, 'If-Match cannot be met: items have no ETag.');
  }
}
