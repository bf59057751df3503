import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { CodedError } from '#libs/core';

/** Long for loopback, where Windows takes seconds to give up on a port that nobody listens on. */
const ANSWER_MS = 100;

/** Whether something accepts a connection there. */
export function isAnswered(port: number, host: string): Promise<boolean> {
  const socket = connect({ host, port, timeout: ANSWER_MS });
  return new Promise<boolean>((resolve) => {
    socket.on('connect', () => resolve(socket.localPort !== port));
    socket.on('error', () => resolve(false)).on('timeout', () => setImmediate(resolve, false));
  }).finally(() => socket.destroy());
}

/** Listens on a loopback port for a moment, and returns it. Port 0 finds a free one; a taken one rejects. */
export async function probePort(port: number): Promise<number> {
  // macOS and Windows let a program bind 127.0.0.1 while another listens on the wildcard address. And one on ::1 would
  // get the browser's requests for localhost.
  if (port !== 0 && (await Promise.all(['127.0.0.1', '::1'].map((host) => isAnswered(port, host)))).includes(true)) {
    throw new CodedError('EADDRINUSE', `Another program answers on port ${port}`);
  }
  const server = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
  await once(server, 'listening');
  const bound = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return bound;
}
