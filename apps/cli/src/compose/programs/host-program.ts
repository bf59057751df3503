// A program that was adopted with `--url` runs on the host, while its sidecar is in the container own-services.
import { connect, createServer, type Socket } from 'node:net';
import { LOCAL_PORTS } from '#libs/sandbox';
import { addressIn } from '../../programs/adopted.js';
import type { Address } from '../../programs/program.js';

export const addressOnHost = (url: string): Address => ({ ...addressIn(url), host: 'host.docker.internal' });

/** The sidecar's local addresses, which follow its own port. */
export const publishedPortsOf = (port: number): number[] => Object.values(LOCAL_PORTS).map((place) => port + 1 + place);

function join(from: Socket, to: Socket): void {
  from.pipe(to);
  // A fault's reset must reach the program as one.
  from.on('error', () => (to.readyState === 'open' ? to.resetAndDestroy() : to.destroy()));
}

/**
 * Docker publishes a port of the container's own address, and a sidecar listens on 127.0.0.1 alone. This passes the one
 * on to the other, and returns the function that ends it.
 */
export function relayPublishedPorts(port: number, address: string, report: (problem: string) => void): () => void {
  const options = { allowHalfOpen: true, noDelay: true };
  const servers = publishedPortsOf(port).map((each) =>
    createServer(options, (outer) => {
      const inner = connect({ ...options, port: each, host: '127.0.0.1' });
      join(outer, inner);
      join(inner, outer);
    })
      .on('error', ({ message }) => report(`The host cannot reach port ${each}: ${message}`))
      .listen(each, address),
  );
  return () => servers.forEach((server) => server.close());
}
