import { createHash } from 'node:crypto';
import type { RequestListener } from 'node:http';

/** Answers with what it received: method, url, headers, and the body's size, hash and start. */
export const echo: (...call: Parameters<RequestListener>) => Promise<void> = async (request, response) => {
  const hash = createHash('sha256');
  let size = 0;
  let body = '';
  try {
    for await (const chunk of request as AsyncIterable<Buffer>) {
      hash.update(chunk);
      size += chunk.length;
      if (size < 10_000) body += chunk.toString();
    }
  } catch {
    return;
  }
  const { method, url, headers, socket } = request;
  response.setHeader('content-type', 'application/json');
  response.end(
    JSON.stringify({ method, url, headers, size, body, sha256: hash.digest('hex'), port: socket.localPort }),
  );
};
