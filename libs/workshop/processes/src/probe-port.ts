import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** Listens on a loopback port for a moment, and returns it. Port 0 finds a free one; a taken one rejects. */
export async function probePort(port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
  await once(server, 'listening');
  const bound = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return bound;
}
