import type { IncomingHttpHeaders } from 'node:http';

/** The names of the app that makes a call, with spaces between them. It is good for one hop. */
export const CALLER_HEADER = 'x-tarmac-caller';

/** An app's name may hold what a header may not. */
export const callerHeaderOf = (names: readonly string[]): string =>
  names.map((name) => encodeURIComponent(name.toLowerCase())).join(' ');

/** Takes the header off a request, so that no proxy or program passes it on. */
export function takeCallerHeader(headers: IncomingHttpHeaders): string | undefined {
  const header = headers[CALLER_HEADER];
  if (header !== undefined) delete headers[CALLER_HEADER];
  return header?.toString();
}

export const namesCaller = (header: string | undefined, name: string): boolean =>
  header?.split(' ').includes(callerHeaderOf([name])) ?? false;
