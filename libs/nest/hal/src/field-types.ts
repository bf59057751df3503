import { z } from 'zod';

/** Control characters, line breaks and halves of surrogate pairs: some database or other mangles each of them. */
const UNSTORABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u;

/** One line of text that is not blank. It is stored exactly as it came. */
export function textField(maxLength: number): z.ZodString {
  return z
    .string('must be text')
    .max(maxLength, `must have at most ${maxLength} characters`)
    .regex(/\S/, 'must not be blank')
    .refine((text) => !UNSTORABLE.test(text), 'must not hold control characters or line breaks');
}

/**
 * Databases print a space for the T, and PostgreSQL an offset of hours alone. Java leaves out seconds that are zero,
 * and in its older formats the offset's colon. It may add the zone's name, which the offset makes needless.
 */
function inStandardForm(text: string): string {
  return text
    .toUpperCase()
    .replace(/^(.{10}) /, '$1T')
    .replace(/\[[\w/+-]{1,40}\]$/, '')
    .replace(/(?<=T\d\d:\d\d)(?=[Z+-])/, ':00')
    .replace(/(?<=:\d\d),/, '.')
    .replace(/(?<=T.{8,30})([+-]\d\d)(\d\d)?$/, (_, hours: string, minutes: string = '00') => `${hours}:${minutes}`);
}

/** An ISO-8601 date and time with a zone, kept to the millisecond. */
export function instantField(): z.ZodType<Date> {
  const error = 'must be an ISO-8601 instant with a zone, such as 2030-01-02T03:04:05Z';
  return z
    .string(error)
    .overwrite(inStandardForm)
    .check(z.iso.datetime({ offset: true, error }))
    .transform((text) => new Date(text))
    .refine((date) => date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999, 'must lie in the years 1 to 9999');
}
