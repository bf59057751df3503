import { z } from 'zod';
import { messageOf } from '#libs/core';

/** Text that `parse` turns into a value. If it throws, the setting is refused with `message`, or else the error's. */
export function parsedText<T>(parse: (text: string) => T, message?: string): z.ZodType<T, string> {
  return z.string().transform((text, context) => {
    try {
      return parse(text);
    } catch (error) {
      context.addIssue({ code: 'custom', message: message ?? messageOf(error) });
      return z.NEVER;
    }
  });
}
