import type { IncomingMessage } from 'node:http';
import type { Clock } from '#libs/core';

const LONGEST_SILENCE_MS = 60_000;
const LOOK_EVERY_MS = 5000;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0';
}

/**
 * Closes the connection of a body that has stopped arriving, as it holds memory and perhaps a place in a bulkhead.
 * The socket's own timeout would also hit a body that is all there, and waits for an app that is slow on purpose.
 */
export function limitBodySilence(request: IncomingMessage, clock: Clock): void {
  const { socket } = request;
  let { bytesRead } = socket;
  let silentMs = 0;
  const stop = clock.every(LOOK_EVERY_MS, () => {
    if (request.complete || socket.destroyed) return stop();
    silentMs = socket.bytesRead === bytesRead ? silentMs + LOOK_EVERY_MS : 0;
    ({ bytesRead } = socket);
    if (silentMs >= LONGEST_SILENCE_MS) socket.destroy();
  });
  request.once('close', stop);
}
