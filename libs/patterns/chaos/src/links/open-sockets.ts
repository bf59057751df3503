import { subscribe } from 'node:diagnostics_channel';
import { Socket } from 'node:net';

/** A connection that this process has made. */
interface OpenSocket {
  readonly socket: Socket;
  /** The address that it leads to, and the name by which that was found. */
  readonly hosts: readonly string[];
  readonly port: number;
}

type Watcher = (open: OpenSocket) => void;

/** A write to a socket that is still connecting would go out the moment that it has, past any watcher. */
function deferWrites(socket: Socket): () => void {
  let deferred: (() => void) | undefined;
  socket._write = (...write) => void (deferred = () => socket._write(...write));
  socket._writev = (...write) => void (deferred = () => socket._writev?.(...write));
  return () => {
    Reflect.deleteProperty(socket, '_write');
    Reflect.deleteProperty(socket, '_writev');
    if (deferred) process.nextTick(deferred);
  };
}

/** The TCP connections that this process has made, whichever driver made them. Their bytes do not pass through here. */
class OpenSockets {
  private readonly all = new Set<OpenSocket>();
  private readonly watchers = new Set<Watcher>();
  private readonly followed = new WeakSet<Socket>();

  /** Shows `watcher` those that are open, and each new one before its first byte. Returns the function that ends this. */
  watch(watcher: Watcher): () => void {
    this.watchers.add(watcher);
    for (const open of this.all) watcher(open);
    return () => void this.watchers.delete(watcher);
  }

  /** Takes a socket that has yet to connect. */
  follow(socket: Socket): Socket {
    if (this.followed.has(socket)) return socket;
    this.followed.add(socket);
    const names: string[] = [];
    const release = this.watchers.size > 0 ? deferWrites(socket) : undefined;
    if (release) socket.once('close', release);
    socket.once('lookup', (_error, _address, _family, name) => names.push(name.toLowerCase()));
    return socket.prependOnceListener('connect', () => {
      if (release) socket.off('close', release);
      release?.();
      const { remoteAddress, remotePort: port } = socket;
      if (remoteAddress === undefined || port === undefined) return;
      const open = { socket, hosts: [remoteAddress, ...names], port };
      this.all.add(open);
      socket.once('close', () => this.all.delete(open));
      for (const watcher of this.watchers) watcher(open);
    });
  }
}

let ofThisProcess: OpenSockets | undefined;

/** From the first call on, Node tells of each socket that `net.connect` makes. */
export function followSockets(): OpenSockets {
  if (ofThisProcess) return ofThisProcess;
  const sockets = new OpenSockets();
  subscribe('net.client.socket', (message) => void sockets.follow((message as { socket: Socket }).socket));
  return (ofThisProcess = sockets);
}

/** For a driver that makes its sockets without `net.connect`, and takes a function to make them. */
export const linkSocket = (): Socket => followSockets().follow(new Socket());
