import type { Socket } from 'node:net';
import { codeOf } from '#libs/core';

const HUNG_UP = ['EPIPE', 'ECONNRESET', 'ECONNABORTED'];
const prepared = new WeakSet<Socket>();

/**
 * A host that answers early, say with 413, hangs up on the rest of the request. Node would destroy the socket at the
 * next write, with the answer still unread. Reading tells just as well that the host has gone, and gets the answer first.
 */
export function readOnAfterFailedWrite(socket: Socket): void {
  if (prepared.has(socket)) return;
  prepared.add(socket);
  type Done = (error?: Error | null) => void;
  const forgiving =
    (done: Done): Done =>
    (error) =>
      done(error && HUNG_UP.includes(codeOf(error)) ? null : error);
  const [write, writev] = [socket._write.bind(socket), socket._writev?.bind(socket)];
  socket._write = (chunk, encoding, done) => write(chunk, encoding, forgiving(done));
  socket._writev = writev && ((chunks, done) => writev(chunks, forgiving(done)));
}
