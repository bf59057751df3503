import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface TestServer {
  readonly server: Server;
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

/** A real HTTP server on loopback, on a free port unless one is given. */
export async function serve(listener: RequestListener, wantedPort: number = 0): Promise<TestServer> {
  const server = createServer(listener).listen(wantedPort, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
  return { server, port, url: `http://127.0.0.1:${port}`, close };
}

/**
 * Whether the TCP port is free, and no other test has been promised it. The promise is the UDP port of the same number,
 * which this process then holds until it ends, so that tests in other processes cannot pick the port before it is used.
 */
export async function reservePort(port: number): Promise<boolean> {
  const promise = createSocket('udp4').bind(port, '127.0.0.1').unref();
  try {
    await once(promise, 'listening');
    await (await serve(() => {}, port)).close();
    return true;
  } catch (error) {
    promise.close();
    // Windows answers EACCES for the ranges that it keeps to itself.
    if (['EADDRINUSE', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}

/** A port for a server that starts later. It lies below the ports that the system gives to outgoing connections. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(24_000, 32_000);
    if (await reservePort(port)) return port;
  }
}
