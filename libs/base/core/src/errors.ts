import { format, inspect } from 'node:util';

/** An error that Tarmac foresaw: `code` is stable for programs, and the message is written for people. */
export class CodedError<Code extends string = string> extends Error {
  constructor(
    readonly code: Code,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** The text of anything thrown. Node reports a failed connection to `localhost` as a wordless list of errors. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ');
  if (error instanceof TypeError && error.message === 'fetch failed' && error.cause) return messageOf(error.cause);
  if (error instanceof Error) return error.message;
  return typeof error === 'object' ? inspect(error, { breakLength: Infinity }) : format('%s', error);
}

/** The code of a system's error or of one of ours; empty for anything else. */
export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : '';
}
