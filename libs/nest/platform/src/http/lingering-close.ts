import type { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import type { Clock } from '#libs/core';

const LINGER_MS = 2000;

/**
 * Closing a connection on an unread body resets it, and the client may lose an early answer such as a 413. So the
 * server's last act on this connection waits a moment for the rest, as nginx's does.
 */
export function lingerForBody(request: IncomingMessage, clock: Clock): void {
  const { socket } = request;
  const close = (): void => Socket.prototype.destroySoon.call(socket);
  socket.destroySoon = () => {
    if (request.complete) return close();
    socket.end().once('close', clock.after(LINGER_MS, close));
    request.once('end', close);
  };
}
