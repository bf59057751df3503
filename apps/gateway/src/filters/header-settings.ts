import { z } from 'zod';

export const headerName = z
  .string()
  .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'must be a header name')
  .toLowerCase();
export const headerValue = z.string().regex(/^[\t -~]*$/, 'must be one line of ASCII text');

/** Headers written in the settings. A bad one is refused there, and does not fail each request. */
export const headerMap = z.record(headerName, headerValue);
