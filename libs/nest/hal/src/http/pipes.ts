import { createParamDecorator, Injectable, type PipeTransform } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { queryOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import { sortableProperties } from '../describe/json-schema.js';
import { Resource } from '../resource.js';
import type { Fields, PageRequest } from '../store/crud.repository.js';
import type { Change } from '../store/crud.service.js';
import { plainJson } from './hal-reply.js';
import { parsePaging, parseSort, type Sortable } from './paging.js';
import { patchJson } from './patch.js';
import { JSON_TYPES, type RawBody, readJson, validate } from './request-body.js';

/** Like `@Query()`, but as `URLSearchParams`, where a parameter that is repeated is still text and not an array. */
export const QueryParams = createParamDecorator((_data, context) =>
  queryOf(context.switchToHttp().getRequest<FastifyRequest>().url),
);

@Injectable()
export class PagePipe implements PipeTransform {
  private readonly sortable: Sortable;

  constructor(resource: Resource) {
    this.sortable = sortableProperties(resource);
  }

  transform(query: URLSearchParams): PageRequest {
    return { ...parsePaging(query), sort: parseSort(query, this.sortable) };
  }
}

/** An id that no item could have is not found, and the database is not asked. */
@Injectable()
export class IdPipe implements PipeTransform {
  protected readonly refusal: number = 404;

  constructor(private readonly resource: Resource) {}

  transform(id: string): string {
    if (this.resource.isId(id)) return id;
    throw new HttpError(this.refusal, `id "${id}" is not one that this collection can hold.`);
  }
}

/** For PUT, where the caller chooses the id. */
export class NewIdPipe extends IdPipe {
  protected override readonly refusal = 400;
}

/** Reads a JSON body, and checks it against a schema. `entity` names the body in a refusal. */
export class ZodPipe<T> implements PipeTransform {
  constructor(
    private readonly schema: z.ZodType<T>,
    private readonly entity: string,
  ) {}

  transform(body?: RawBody): T {
    return validate(this.schema, readJson(body, JSON_TYPES), this.entity);
  }
}

/** A patch can be judged only by what it makes of an item, so it is checked when it is applied. */
@Injectable()
export class PatchPipe implements PipeTransform {
  constructor(private readonly resource: Resource) {}

  transform(body?: RawBody): Change<Fields> {
    const { resource } = this;
    return (item) => validate(resource.schema, patchJson(plainJson(resource, item), body), resource.itemRel);
  }
}
