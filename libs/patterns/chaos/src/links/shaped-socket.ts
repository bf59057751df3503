import type { Socket } from 'node:net';
import type { Clock } from '#libs/core';
import { type Grip, Lane } from './lane.js';

type Done = (error?: Error | null) => void;

/** The encoding that a stream names for bytes. */
const BYTES = 'buffer' as BufferEncoding;

/** A writer may use its buffer again once it has been called back, so this is a copy. */
const copyOf = (chunk: string | Uint8Array, encoding: BufferEncoding): Buffer =>
  typeof chunk === 'string' ? Buffer.from(chunk, encoding) : Buffer.from(chunk);

/** Sends the other end a TCP reset. A socket that has begun to close cannot, and just closes. */
export function resetSocket(socket: Socket): void {
  if (socket.destroyed || socket.connecting || socket.writableEnded) socket.destroy();
  else socket.resetAndDestroy();
}

/**
 * Puts two lanes between an open socket and the network, by the methods with which any stream is implemented. Its
 * driver keeps the same socket, with the same addresses and errors, and sees only a worse network.
 */
export class ShapedSocket {
  /** Each with the function that stops waiting for its end. */
  private readonly grips = new Map<Grip, () => void>();
  private readonly lanes: readonly Lane[];

  constructor(
    private readonly socket: Socket,
    private readonly clock: Clock,
  ) {
    this.lanes = [this.shapeWrites(), this.shapeReads()];
    socket.once('close', () => this.close());
  }

  add(grip: Grip): void {
    const { active } = grip;
    this.grips.set(
      grip,
      active.onEnd(() => {
        this.grips.delete(grip);
        this.shape();
      }),
    );
    this.shape();
    if (active.fault.kind !== 'reset' || active.fault.direction !== 'both') return;
    // This one waits for no bytes, only for the driver to hear that it has connected.
    setImmediate(() => {
      if (active.hasEnded || this.socket.destroyed) return;
      grip.hit();
      this.reset();
    });
  }

  private shape(): void {
    for (const lane of this.lanes) lane.shape([...this.grips.keys()]);
  }

  private close(): void {
    for (const lane of this.lanes) lane.close();
    for (const stopWaiting of this.grips.values()) stopWaiting();
  }

  private reset(): void {
    const { socket } = this;
    if (socket.destroyed) return;
    this.close();
    resetSocket(socket);
    const error = Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET', syscall: 'read' });
    process.nextTick(() => socket.listenerCount('error') > 0 && socket.emit('error', error));
  }

  private shapeWrites(): Lane {
    const { socket } = this;
    const write = socket._write.bind(socket);
    const final = socket._final.bind(socket);
    let waiting: Done | undefined;
    const callBack: Done = (error) => {
      const done = waiting;
      waiting = undefined;
      done?.(error);
    };
    const lane = new Lane('upstream', this.clock, {
      send(bytes) {
        if (socket.destroyed) return false;
        let isWritten = false;
        write(bytes, BYTES, (error) => {
          if (error) return void socket.destroy(error);
          isWritten = true;
          lane.resume();
        });
        return isWritten;
      },
      end: () => final(callBack),
      onRoom: callBack,
      reset: () => this.reset(),
    });
    socket.once('close', () => callBack(new Error('The socket closed before all was written')));
    const take = (bytes: Buffer, done: Done): void => (lane.write(bytes) ? done() : void (waiting = done));
    socket._write = (chunk: string | Uint8Array, encoding, done) => take(copyOf(chunk, encoding), done);
    socket._writev = (chunks: { chunk: string | Uint8Array; encoding: BufferEncoding }[], done) =>
      take(Buffer.concat(chunks.map(({ chunk, encoding }) => copyOf(chunk, encoding))), done);
    socket._final = (done) => {
      waiting = done;
      lane.end();
    };
    return lane;
  }

  private shapeReads(): Lane {
    const { socket } = this;
    const push = socket.push.bind(socket);
    const read = socket._read.bind(socket);
    let hasEnded = false;
    const readOn = (): void => void (hasEnded || lane.isFull || socket.destroyed || read(socket.readableHighWaterMark));
    const lane = new Lane('downstream', this.clock, {
      send: (bytes) => !socket.destroyed && push(bytes),
      end() {
        push(null);
        // A socket that nobody reads still has to notice its end.
        socket.read(0);
      },
      onRoom: readOn,
      reset: () => this.reset(),
    });
    socket.push = (chunk: Buffer | null) => {
      if (chunk) return lane.write(chunk);
      if (!hasEnded) lane.end();
      hasEnded = true;
      return false;
    };
    socket._read = () => {
      lane.resume();
      readOn();
    };
    return lane;
  }
}
