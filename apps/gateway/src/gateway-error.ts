import { CodedError } from '#libs/core';

/** Ends a request with this status. It is what Zuul calls a `ZuulException`. */
export class GatewayError extends CodedError {
  /** `details` join the fields of the JSON reply. */
  constructor(
    readonly status: number,
    message: string,
    readonly details: Readonly<Record<string, string>> = {},
    options?: ErrorOptions,
  ) {
    // Under overload there is one of these per request, and nobody reads their stacks.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(details['cause'] ?? 'REFUSED', message, options);
    Error.stackTraceLimit = stackTraceLimit;
  }
}
