import { z } from 'zod';
import { type Endpoint, HttpError } from '#libs/service';
import type { Resource } from '../resource.js';
import { type Fields, type Repository, StoreFullError, StoreUnavailableError } from '../store/repository.js';
import { Refusal } from './exchange.js';
import { validate } from './request-body.js';

function refuse(error: unknown): never {
  if (error instanceof Refusal) throw new HttpError(error.status, error.message);
  if (error instanceof StoreFullError) throw new HttpError(507, error.message);
  if (error instanceof StoreUnavailableError) throw new HttpError(503, error.message);
  throw error;
}

/**
 * `POST /actuator/import` with `{ items: [{ id, ...fields }] }` adds many items in one write, and leaves alone those
 * that are there. It is part of the actuator, so it is guarded, and the gateway does not lead to it.
 */
export function importEndpoint<F extends Fields>(resource: Resource<F>, repository: Repository<F>): Endpoint {
  const id = z
    .string('must be text')
    .refine((text) => repository.isId(text), 'is not one that this collection can hold');
  const items = <T>(item: z.ZodType<T>): z.ZodType<{ items: T[] }> =>
    z.object({ items: z.array(item, 'must be an array') });
  const [withIds, withFields] = [items(z.object({ id }, 'must be an object')), items(resource.schema)];

  async function add(body: unknown): Promise<{ added: number }> {
    const ids = validate(withIds, body, resource.itemRel).items;
    const fields = validate(withFields, body, resource.itemRel).items;
    return { added: await repository.insertMissing(ids.map(({ id }, index) => ({ id, fields: fields[index] as F }))) };
  }
  return { id: 'import', method: 'POST', handle: ({ body }) => add(body).catch(refuse) };
}
