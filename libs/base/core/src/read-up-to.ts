import type { Readable } from 'node:stream';

/**
 * Reads a stream whole if it ends within `maxBytes`. Otherwise it gives undefined and puts back what it has read, so the
 * caller can pass the stream on, drain it or destroy it.
 */
export async function readUpTo(stream: Readable, maxBytes: number): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array | string>) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    chunks.push(bytes);
    size += bytes.length;
    if (size <= maxBytes) continue;
    stream.unshift(Buffer.concat(chunks));
    return undefined;
  }
  return Buffer.concat(chunks);
}
