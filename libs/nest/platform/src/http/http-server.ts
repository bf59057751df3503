import { once } from 'node:events';
import { createServer, IncomingMessage, type RequestListener, type Server, ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { Logger } from '@nestjs/common';
import { type Clock, CodedError, codeOf, messageOf, openFileLimit, systemClock } from '#libs/core';
import { hasBody, limitBodySilence } from './body-silence.js';
import { ConnectionRoom } from './connection-room.js';
import { lingerForBody } from './lingering-close.js';
import { HttpError, sendError } from './replies.js';

const log = new Logger('service');

const PROTOCOLS = ['websocket', 'tarmac-bus'];

/**
 * Node hands every request with an Upgrade header to the upgrade listener, its body unread. Java's HTTP client offers
 * `h2c` on ordinary POSTs, so only the protocols that some app speaks may count as upgrades. None of their handshakes
 * has a body, and for one that has, newer Node versions hand over a stream in place of the socket.
 */
class Request extends IncomingMessage {
  declare private upgradeOffered: boolean;

  get upgrade(): boolean {
    if (!this.upgradeOffered || this.method !== 'GET' || hasBody(this)) return false;
    return PROTOCOLS.includes(this.headers.upgrade?.toLowerCase() ?? '');
  }

  set upgrade(offered: boolean) {
    this.upgradeOffered = offered;
  }
}

export function createHttpServer(listener: RequestListener, clock: Clock = systemClock): Server {
  // An upload may take as long as it needs, while headers must come promptly. Idle connections stay open longer than
  // clients keep them, so that it is never we who close one just as it is reused.
  const limits = { requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 72_000 };
  const server = createServer({ ...limits, IncomingMessage: Request }, (request, response) => {
    if (room.isExceeded) return room.shed(response);
    if (hasBody(request)) {
      limitBodySilence(request, clock);
      lingerForBody(request, clock);
    }
    try {
      (listener as RequestListener<typeof Request>)(request, response);
    } catch (error) {
      log.error('A request could not be served', error);
      sendError(response, new HttpError(500, 'The request could not be served'));
    }
  });
  const room = new ConnectionRoom(server, openFileLimit(), clock, (warning) => log.warn(warning));
  return server;
}

/** Lets WebSocket handshakes reach the listener as ordinary requests, which it may refuse or answer with a 101. */
export function acceptWebSockets(server: Server): void {
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    // A handshake sent behind a request that is still being answered finds the socket taken.
    const response = new ServerResponse(request);
    try {
      response.assignSocket(socket);
    } catch {
      return void socket.destroy();
    }
    if (head.length > 0) socket.unshift(head);
    response.shouldKeepAlive = false;
    response.on('finish', () => socket.destroySoon());
    server.emit('request', request, response);
  });
}

export async function listen(server: Server, port: number, address: string): Promise<number> {
  try {
    await once(server.listen({ port, host: address, backlog: 4096 }), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (cause) {
    if (codeOf(cause) === 'EADDRINUSE') {
      throw new CodedError(
        'PORT_TAKEN',
        `Port ${port} is taken. Stop what uses it, or pick another with --server.port.`,
      );
    }
    const fix = 'Check server.address and server.port.';
    throw new CodedError('CANNOT_LISTEN', `Cannot listen on ${address}:${port}: ${messageOf(cause)}. ${fix}`, {
      cause,
    });
  }
}

/** Takes no new connections, and gives the requests under way `limitMs` to finish. */
export function drain(server: Server, clock: Clock, limitMs: number): Promise<void> {
  return new Promise((resolve) => {
    const stopSweeping = clock.every(25, () => server.closeIdleConnections());
    const stopTimer = clock.after(limitMs, finish);
    function finish(): void {
      stopSweeping();
      stopTimer();
      server.closeAllConnections();
      resolve();
    }
    server.close(finish);
  });
}
