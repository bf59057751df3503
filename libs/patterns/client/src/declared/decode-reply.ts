import type { z } from 'zod';
import { BadRequestError } from '#libs/breaker';
import { CodedError, type HttpHeaders, messageOf } from '#libs/core';
import type { ServiceResponse } from '../call-options.js';
import { SERVER_ERRORS } from '../retry-under.js';
import type { Endpoint } from './declaration.js';

/** A service answered with a status other than 2xx. It is the `cause` of the error that the caller sees. */
export class StatusError extends CodedError<'HTTP_STATUS'> {
  constructor(
    message: string,
    readonly status: number,
    readonly headers: HttpHeaders,
    readonly body: string,
  ) {
    super('HTTP_STATUS', message);
  }
}

/** These 4xx statuses tell of the service's state, not of a mistake by the caller. */
const OVERLOAD_STATUSES = new Set([408, 429]);
export const FAILURE_STATUSES: readonly number[] = [...OVERLOAD_STATUSES, ...SERVER_ERRORS];
const SHOWN_ISSUES = 3;

export function describeIssues({ issues }: z.ZodError, under: readonly string[] = []): string {
  const lines = issues.slice(0, SHOWN_ISSUES).map(({ path, message }) => {
    const field = [...under, ...path].map(String).join('.');
    return field === '' ? message : `${field}: ${message}`;
  });
  return lines.join('; ') + (issues.length > SHOWN_ISSUES ? `; and ${issues.length - SHOWN_ISSUES} more` : '');
}

export function decodeReply(service: string, endpoint: Endpoint, { status, headers, bytes }: ServiceResponse): unknown {
  if (status === 404 && endpoint.dismiss404) return undefined;
  const text = new TextDecoder().decode(bytes);
  const answered = `${service} answered ${endpoint.method} ${endpoint.path} with`;
  if (status < 200 || status > 299) {
    const error = new StatusError(`${answered} status ${status}`, status, headers, text);
    const isCallersFault = status >= 400 && status < 500 && !OVERLOAD_STATUSES.has(status);
    throw isCallersFault ? new BadRequestError(error.message, { cause: error }) : error;
  }
  if (!endpoint.reply) return undefined;

  let value: unknown = text;
  try {
    if (!/^text\/(?!json)/i.test(String(headers['content-type'])) || !endpoint.reply.safeParse(text).success) {
      value = text === '' ? undefined : JSON.parse(text);
    }
  } catch (cause) {
    throw new CodedError('INVALID_REPLY', `${answered} a body that is not JSON: ${messageOf(cause)}`, { cause });
  }
  const result = endpoint.reply.safeParse(value);
  if (result.success) return result.data;
  const message = `${answered} a body that does not fit: ${describeIssues(result.error)}`;
  throw new CodedError('INVALID_REPLY', message, { cause: result.error });
}
