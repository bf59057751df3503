import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, Socket } from 'node:net';
import { addressOf, isOutOfSockets, type Logger, messageOf } from '#libs/core';
import type { LinkAddress } from './link-address.js';
import { resetSocket } from './shaped-socket.js';

const HOST = '127.0.0.1';
const MOST_CONNECTIONS = 2000;
const PROBE_EVERY_MS = 200;
const PROBE_LIMIT_MS = 1000;
const OPTIONS = { allowHalfOpen: true, noDelay: true } as const;

/** A target that is slow to answer has not refused. */
function refuses(target: LinkAddress): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = new Socket();
    const settle = (isRefused: boolean): void => {
      probe.destroy();
      resolve(isRefused);
    };
    probe.setTimeout(PROBE_LIMIT_MS, () => settle(false));
    probe.on('error', () => settle(true)).connect(target, () => settle(false));
  });
}

function forward(from: Socket, to: Socket): void {
  from.on('data', (bytes: Buffer) => to.write(bytes) || from.pause());
  to.on('drain', () => from.resume());
  from.on('end', () => to.end()).on('error', () => resetSocket(to));
}

/**
 * A port on loopback that leads to a target, for a program whose own sockets are out of reach. It shapes nothing
 * itself: faults hit its connections to the target like any others of this process.
 */
export class Relay {
  private readonly sockets = new Set<Socket>();
  private server: Server | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  private constructor(
    private readonly target: LinkAddress,
    private port: number,
    private readonly log: Logger,
  ) {}

  /** Port 0 takes a free one. */
  static async open({ host, port }: LinkAddress, listenPort: number, log: Logger): Promise<Relay> {
    const relay = new Relay({ host, port }, listenPort, log);
    await relay.listen();
    if (await refuses(relay.target)) relay.refuseForNow();
    return relay;
  }

  get address(): LinkAddress {
    return { host: HOST, port: this.port };
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.server?.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private async listen(): Promise<void> {
    const server = createServer(OPTIONS, (caller) => this.relay(caller)).unref();
    server.maxConnections = MOST_CONNECTIONS;
    await once(server.listen(this.port, HOST), 'listening');
    server.on('error', (error) => this.log.warn(`The link to ${addressOf(this.target)} lost a connection`, error));
    this.port = (server.address() as AddressInfo).port;
    this.server = server;
    if (this.isClosed) server.close();
  }

  private relay(caller: Socket): void {
    const onFailure = (error: Error): void => void (isOutOfSockets(error) || this.refuseForNow());
    const target = connect({ ...this.target, ...OPTIONS }, () => target.off('error', onFailure)).on('error', onFailure);
    forward(caller, target);
    forward(target, caller);
    for (const socket of [caller, target]) {
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    }
  }

  /** A connection cannot be refused once it is accepted. So while the target refuses, the port is closed too. */
  private refuseForNow(): void {
    if (!this.server) return;
    this.server.close();
    this.server = undefined;
    this.probeLater();
  }

  private probeLater(hasWarned: boolean = false): void {
    if (this.isClosed) return;
    const probe = async (): Promise<void> =>
      (await refuses(this.target)) ? this.probeLater(hasWarned) : this.listen();
    const onError = (error: unknown): void => {
      if (!hasWarned) this.log.warn(`The link to ${addressOf(this.target)} waits for its port: ${messageOf(error)}`);
      this.probeLater(true);
    };
    this.timer = setTimeout(() => void probe().catch(onError), PROBE_EVERY_MS).unref();
  }
}
