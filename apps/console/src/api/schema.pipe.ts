import type { PipeTransform } from '@nestjs/common';
import type { z } from 'zod';
import { HttpError } from '#libs/nest';

/** Lets through what fits the schema, and names every field that does not in one 400. */
export class SchemaPipe<T> implements PipeTransform<unknown, T> {
  constructor(private readonly schema: z.ZodType<T>) {}

  transform(input: unknown): T {
    const { data, error } = this.schema.safeParse(input);
    if (!error) return data;
    throw new HttpError(400, error.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim()).join('; '));
  }
}
