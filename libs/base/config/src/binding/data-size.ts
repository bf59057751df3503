import { z } from 'zod';

const UNITS = ['B', 'KB', 'MB', 'GB'];

/** A size as Spring writes it (`512B`, `48KB`, `1MB`), read as bytes. A bare number is in bytes. */
export function dataSize(): z.ZodType<number, string | number> {
  const message = 'must be a size such as 2048, 48KB or 1MB';
  return z.union([z.number(), z.string()], message).transform((input, context) => {
    const [, count, unit = 'B'] = /^(-?\d+) ?([KMG]?B)?$/.exec(String(input).trim().toUpperCase()) ?? [];
    if (count === undefined) context.issues.push({ code: 'custom', message, input });
    return Number(count) * 1024 ** UNITS.indexOf(unit);
  });
}
