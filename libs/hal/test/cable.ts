import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from '#libs/testing';

/** A TCP link to a local server, which a test can cut, jam and mend. It starts out cut. */
export async function cableTo(serverPort: number) {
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
  return {
    port,
    async mend() {
      jammed = false;
      if (!listener.listening) await once(listener.listen(port, '127.0.0.1'), 'listening');
    },
    /** Connections stay open and carry nothing. Those that were jammed stay so, even after mending. */
    jam() {
      jammed = true;
      for (const socket of sockets) socket.unpipe().resume();
    },
    cut() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
