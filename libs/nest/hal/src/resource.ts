import type { z } from 'zod';
import type { Fields } from './store/crud.repository.js';

/** What a collection is called and what its items look like. Pipes, links and descriptions follow from it. */
export abstract class Resource<F extends Fields = Fields> {
  /** Without slashes, such as `airports`. */
  abstract readonly path: string;
  abstract readonly collectionRel: string;
  abstract readonly itemRel: string;
  /** Turns a request's JSON into fields. Its messages complete the sentence "name ...". */
  abstract readonly schema: z.ZodType<F> & { readonly shape: object };
  /** Each is `GET /{path}/search/{name}`, with one query parameter for each text field that must match exactly. */
  abstract readonly searches: readonly { name: string; by: readonly string[]; finds: 'one' | 'many' }[];
  /** `POST /{path}/search/{name}`: many look-ups in one call. */
  abstract readonly batchSearch?: { name: string; summary: string; schema: z.ZodType };
  /** Whether an item could have this id. A repository is given no other. */
  abstract isId(text: string): boolean;
}
