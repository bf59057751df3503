import type { Socket } from 'node:net';
import { finished, type Readable } from 'node:stream';
import { messageOf } from '#libs/core';
import { invalidRequest } from '../transport-error.js';

export interface UploadListener {
  /** True while the host is behind with reading, and from the body's end on. False while the sender is awaited. */
  onHostsTurn(isHostsTurn: boolean): void;
  onSent(chunk: Buffer): void;
  onUploaded(): void;
  abort(reason: Error): void;
}

/**
 * Streams a request's body at the host's pace: `length` bytes, or else in chunks. `readBefore` is the start of it that an
 * earlier upload took. Returns the function that stops it.
 */
export function upload(
  body: Readable,
  length: number | undefined,
  socket: Socket,
  listener: UploadListener,
  readBefore: readonly Buffer[],
): () => void {
  let sent = 0;
  const refuseLength = (): void =>
    listener.abort(invalidRequest(`its body does not have the ${length} bytes of its content-length`));

  function write(data: Buffer | string): void {
    const chunk = typeof data === 'string' ? Buffer.from(data) : data;
    if (chunk.length === 0) return;
    sent += chunk.length;
    if (length !== undefined && sent > length) return refuseLength();
    listener.onSent(chunk);
    socket.cork();
    if (length === undefined) socket.write(`${chunk.length.toString(16)}\r\n`);
    socket.write(chunk);
    if (length === undefined) socket.write('\r\n');
    socket.uncork();
    if (!socket.writableNeedDrain) return;
    body.pause();
    listener.onHostsTurn(true);
  }

  function goOn(): void {
    listener.onHostsTurn(false);
    body.resume();
  }

  function end(error?: Error | null): void {
    stop();
    if (error) return listener.abort(invalidRequest(`its body broke off: ${messageOf(error)}`, error));
    if (length === undefined) socket.write('0\r\n\r\n');
    else if (sent < length) return refuseLength();
    listener.onUploaded();
    listener.onHostsTurn(true);
  }

  function stop(): void {
    body.off('data', write).pause();
    socket.off('drain', goOn);
    stopWatching();
  }

  const stopWatching = finished(body, { writable: false }, end);
  socket.on('drain', goOn);
  for (const chunk of readBefore) write(chunk);
  body.on('data', write).resume();
  return stop;
}
