import type { z } from 'zod';
import type { Fields } from './store/repository.js';

type FieldName<F extends Fields> = keyof F & string;

/** `GET /{path}/search/{name}`, with one query parameter for each text field that must match exactly. */
export interface Search<F extends Fields> {
  readonly name: string;
  readonly by: readonly FieldName<F>[];
  readonly finds: 'one' | 'many';
}

/** `POST /{path}/search/{name}`: many look-ups in one call, as `{ [list]: [{ ...by }, ...] }`. */
export interface BatchSearch<F extends Fields> {
  readonly name: string;
  readonly list: string;
  readonly by: readonly FieldName<F>[];
  readonly maxLength: number;
}

/** Says what a collection is called and what its items look like. Routes, links and descriptions follow from it. */
export interface Resource<F extends Fields> {
  /** Without slashes, such as `direct-flight-costs`. */
  readonly path: string;
  readonly collectionRel: string;
  readonly itemRel: string;
  /** Turns a request's JSON into fields. Its messages complete the sentence "cost ...". */
  readonly schema: z.ZodType<F> & { readonly shape: Readonly<Record<FieldName<F>, z.ZodType>> };
  readonly searches?: readonly Search<F>[];
  readonly batchSearch?: BatchSearch<F>;
}

export function hasSearches<F extends Fields>(resource: Resource<F>): boolean {
  return (resource.searches?.length ?? 0) > 0;
}
