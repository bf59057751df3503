import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from './servers.js';

export interface Cable {
  readonly port: number;
  /** Drops every connection and refuses new ones. A test ends with this, to free the port. */
  cut(): void;
  /** Connections stay open and carry nothing. Those that were jammed stay so, even after mending. */
  jam(): void;
  mend(): Promise<void>;
}

/** A TCP link to a local server, which a test can cut, jam and mend. */
export async function cableTo(serverPort: number): Promise<Cable> {
  const port = await freePort();
  const sockets = new Set<Socket>();
  let jammed = false;
  const listener = createServer((near) => {
    const far = connect(serverPort, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.add(from);
      from.on('error', () => {}).on('close', () => (sockets.delete(from), to.destroy()));
      if (!jammed) from.pipe(to);
    }
  });
  const cable: Cable = {
    port,
    async mend() {
      jammed = false;
      if (!listener.listening) await once(listener.listen(port, '127.0.0.1'), 'listening');
    },
    jam() {
      jammed = true;
      for (const socket of sockets) socket.unpipe().resume();
    },
    cut() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  await cable.mend();
  return cable;
}
