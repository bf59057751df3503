import { once } from 'node:events';
import { createServer as createPlainHttpServer, type RequestListener, type Server } from 'node:http';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Collector } from '../collector.js';
import { MAX_CONNECTIONS } from '../limits.js';
import { Refusal } from '../refusal.js';
import { otlpOverHttp } from './http.js';

/** How an HTTP/2 connection begins. `PRI` is reserved for that, so no HTTP/1.1 request begins alike. */
const HTTP2_PREFACE = 'PRI ';
const TLS_HANDSHAKE = 0x16;
/** Longer than the HTTP server keeps an idle connection. */
const SILENCE_MS = 90_000;

/** One port for both of OTLP's transports. A connection's first bytes say which one it speaks. */
export class OtlpServer {
  private readonly door = createServer({ noDelay: true }, (socket) => this.greet(socket));
  private readonly sockets = new Set<Socket>();
  private readonly http: Server;
  private grpc: Promise<(socket: Socket) => void> | undefined;

  constructor(
    private readonly collector: Collector,
    createHttpServer: (listener: RequestListener) => Server = createPlainHttpServer,
  ) {
    this.http = createHttpServer(otlpOverHttp(collector)).setTimeout(SILENCE_MS);
    this.door.maxConnections = MAX_CONNECTIONS;
    this.door.on('drop', () => {
      collector.refuse(new Refusal('BUSY', `${MAX_CONNECTIONS} connections are open already, which is the limit`));
    });
  }

  /** Listens on 127.0.0.1, and gives the port. */
  async listen(port: number): Promise<number> {
    await once(this.door.listen(port, '127.0.0.1'), 'listening');
    return (this.door.address() as AddressInfo).port;
  }

  close(): void {
    this.door.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private greet(socket: Socket): void {
    const drop = (): void => void socket.destroy();
    const look = (): void => {
      const start = socket.read(HTTP2_PREFACE.length) as Buffer | null;
      if (!start) return;
      socket.off('readable', look).off('timeout', drop).setTimeout(0);
      if (start.length < HTTP2_PREFACE.length) return drop();
      socket.unshift(start);
      this.handOver(socket, start).catch((error) => (this.collector.refuse(error), drop()));
    };
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    socket.on('error', drop).on('readable', look).setTimeout(SILENCE_MS, drop);
  }

  private async handOver(socket: Socket, start: Buffer): Promise<void> {
    if (start[0] === TLS_HANDSHAKE) {
      throw new Refusal('UNKNOWN_FORMAT', 'The sender began with TLS, but the endpoint must start with http://');
    }
    if (start.toString('latin1') !== HTTP2_PREFACE) return void this.http.emit('connection', socket);
    this.grpc ??= import('./grpc.js').then(({ otlpOverGrpc }) => otlpOverGrpc(this.collector));
    const serve = await this.grpc;
    if (!socket.destroyed) serve(socket);
  }
}
