import { request as httpRequest } from 'node:http';
import type { Socket } from 'node:net';
import { ClientTCP, JsonSocket } from '@nestjs/microservices';
import { CodedError, type Logger, messageOf } from '#libs/core';
import { HUB_PATH, HUB_PROTOCOL, SOCKET_LIMITS } from './protocol.js';

const HANDSHAKE_TIMEOUT_MS = 10_000;
const MEANING: Readonly<Record<number, string>> = {
  401: 'it asks for another name or password',
  403: 'it asks for the same tarmac.control.token as its own',
};

/** Asks a config server to turn an HTTP connection into one to its hub. */
export async function dialHub(server: string, token: string | undefined): Promise<Socket> {
  const send = server.startsWith('https:') ? (await import('node:https')).request : httpRequest;
  const headers = { connection: 'upgrade', upgrade: HUB_PROTOCOL, ...(token && { 'x-tarmac-token': token }) };
  return new Promise((resolve, reject) => {
    const call = send(server + HUB_PATH, { headers, agent: false, timeout: HANDSHAKE_TIMEOUT_MS });
    call.on('upgrade', (_response, socket) => resolve(socket.setTimeout(0).setNoDelay()));
    call.on('response', ({ statusCode = 0 }) => {
      const meaning = MEANING[statusCode] ?? "it has no hub. With Spring's config server, set spring.rabbitmq.host";
      call.destroy();
      reject(new CodedError('HUB_REFUSED', `it answered ${statusCode}, so ${meaning}`));
    });
    call.on('timeout', () => call.destroy(new Error(`no answer in ${HANDSHAKE_TIMEOUT_MS} ms`)));
    call.on('error', reject).end();
  });
}

class ConnectedSocket extends JsonSocket {
  override connect(): this {
    queueMicrotask(() => this.netSocket.emit(this.netSocket.destroyed ? 'close' : 'connect'));
    return this;
  }
}

/** Nest's TCP client, on the one connection that `dialHub` opened. */
export class HubClient extends ClientTCP {
  constructor(
    private readonly connection: Socket,
    private readonly log: Logger,
  ) {
    super({});
  }

  override createSocket(): JsonSocket {
    return new ConnectedSocket(this.connection, { ...SOCKET_LIMITS, pauseOnBackpressure: false });
  }

  override handleError(error: unknown): void {
    this.log.debug(messageOf(error));
    this.connection.destroy();
  }
}
