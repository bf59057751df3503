import type { ServerResponse } from 'node:http';

/** `flushHeaders` would write a header's bytes beyond ASCII as if each were a letter, in the socket's UTF-8. */
export function sendHeadersNow(response: ServerResponse): void {
  response.socket?.setDefaultEncoding('latin1');
  response.flushHeaders();
  response.socket?.setDefaultEncoding('utf8');
}
