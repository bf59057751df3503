import { type AddressInfo, createServer } from 'node:net';

/** Listens on a loopback port for a moment, and returns it. Port 0 finds a free one; a taken one rejects. */
export function probePort(port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).once('error', reject);
    server.listen(port, '127.0.0.1', () => {
      const bound = (server.address() as AddressInfo).port;
      server.close(() => resolve(bound));
    });
  });
}
