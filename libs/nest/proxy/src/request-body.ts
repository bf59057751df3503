import type { IncomingMessage } from 'node:http';
import { PassThrough, type Readable } from 'node:stream';

/** The body as a stream of its own. A failed call destroys it, and the client's connection must live to hear why. */
export function openBody(request: IncomingMessage): Readable {
  const body = new PassThrough();
  request.once('close', () => request.complete || body.destroy(new Error('The client left during its upload')));
  body.on('error', () => {}).once('close', () => request.unpipe(body).resume());
  return request.pipe(body);
}
