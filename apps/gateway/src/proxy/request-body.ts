import type { IncomingMessage } from 'node:http';
import { PassThrough, type Readable } from 'node:stream';

/** The body as a stream of its own. A failed call destroys it, and the client's connection must live to hear why. */
export function openBody(request: IncomingMessage): Readable {
  const body = new PassThrough();
  request.once('close', () => request.complete || body.destroy(new Error('The client left during its upload')));
  body.on('error', () => {}).once('close', () => request.unpipe(body).resume());
  return request.pipe(body);
}

/** Reads a stream whole if it ends within `maxBytes`. Otherwise it puts back what it read, and gives the stream. */
export async function bufferUpTo(stream: Readable, maxBytes: number): Promise<Buffer | Readable> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer | string>) {
    chunks.push(Buffer.from(chunk));
    size += Buffer.byteLength(chunk);
    if (size <= maxBytes) continue;
    stream.unshift(Buffer.concat(chunks));
    return stream;
  }
  return Buffer.concat(chunks);
}
