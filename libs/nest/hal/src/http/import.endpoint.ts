import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Actuator, HttpError } from '#libs/nest';
import { Resource } from '../resource.js';
import { CrudService } from '../store/crud.service.js';
import { refusalFor } from './hal-exception.filter.js';
import { validate } from './request-body.js';

/**
 * `POST /actuator/import` with `{ items: [{ id, ...fields }] }` adds many items in one write, and leaves alone those
 * that are there. It is part of the actuator, so it is guarded, and the gateway does not lead to it.
 */
@Injectable()
export class ImportEndpoint {
  constructor(actuator: Actuator, resource: Resource, items: CrudService) {
    const id = z
      .string('must be text')
      .refine((text) => resource.isId(text), 'is not one that this collection can hold');
    const listOf = <T>(item: z.ZodType<T>, body: unknown): T[] =>
      validate(z.object({ items: z.array(item, 'must be an array') }), body, resource.itemRel).items;

    async function add(body: unknown): Promise<{ added: number }> {
      const [ids, fields] = [listOf(z.object({ id }, 'must be an object'), body), listOf(resource.schema, body)];
      return { added: await items.import(ids.map(({ id }, index) => ({ ...fields[index], id }))) };
    }
    actuator.add({ id: 'import', method: 'POST', handle: ({ body }) => add(body).catch(refuse) });
  }
}

/** The actuator's errors are a status and a message, without a list of fields. */
function refuse(error: unknown): never {
  const refusal = refusalFor(error);
  throw refusal ? new HttpError(refusal.getStatus(), refusal.message) : error;
}
