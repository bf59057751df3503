import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from '#libs/testing';

/** Plays a Service: each new connection goes to the next of the ports that are ready. */
export async function startServiceProxy(readyPorts: () => number[]): Promise<{ port: number; stop(): Promise<void> }> {
  const sockets = new Set<Socket>();
  let turn = 0;
  const server = createServer((client) => {
    const ports = readyPorts();
    if (ports.length === 0) return void client.destroy();
    const pod = connect(ports[turn++ % ports.length]!, '127.0.0.1');
    for (const [from, to] of [
      [client, pod],
      [pod, client],
    ] as const) {
      sockets.add(from);
      from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
      from.pipe(to);
    }
  });
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  async function stop(): Promise<void> {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), 'close');
  }
  return { port, stop };
}
