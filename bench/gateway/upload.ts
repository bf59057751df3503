import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { serve, type TempFolder } from '#libs/testing';
import { rssMb } from '../measure/process-usage.js';
import { PATH, startGateway } from './contenders.js';

const CHUNK = Buffer.alloc(2 ** 16);
const UPLOAD_BYTES = 2 ** 30;

function* chunks(): Generator<Buffer> {
  for (let sent = 0; sent < UPLOAD_BYTES; sent += CHUNK.length) yield CHUNK;
}

/** How far the gateway's resident memory rises, at most, while 1 GB passes through a service route. */
export async function uploadGrowthMb(folder: TempFolder): Promise<number> {
  const sink = await serve((incoming, response) => {
    let size = 0;
    incoming.on('data', (chunk: Buffer) => (size += chunk.length)).on('end', () => response.end(String(size)));
  });
  const gateway = await startGateway(folder, sink.url, false);
  const beforeMb = rssMb(gateway.pid);
  let peakMb = beforeMb;
  const sampler = setInterval(() => (peakMb = Math.max(peakMb, rssMb(gateway.pid))), 10);
  try {
    const call = request(gateway.url + PATH, {
      method: 'POST',
      headers: { 'content-length': UPLOAD_BYTES },
      agent: false,
    });
    const [[response]] = await Promise.all([
      once(call, 'response') as Promise<[IncomingMessage]>,
      pipeline(Readable.from(chunks()), call),
    ]);
    const answer = (await response.toArray()).join('');
    if (Number(answer) !== UPLOAD_BYTES) throw new Error(`The upload did not arrive whole: ${answer}`);
    return peakMb - beforeMb;
  } finally {
    clearInterval(sampler);
    await Promise.all([gateway.stop(), sink.close()]);
  }
}
