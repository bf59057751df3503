import type { Socket, TcpNetConnectOpts } from 'node:net';
import { systemClock, timeLimit } from '#libs/core';
import { connectFailed, TransportError } from '../transport-error.js';

/** Whoever has the connection for one request and its reply. */
export interface Borrower {
  onReady(socket: Socket): void;
  /** `bytes` are overwritten by the next read. */
  onBytes(bytes: Buffer): void;
  /** Without an error, the host has closed the connection in good order. */
  onClosed(error?: Error): void;
}

export interface Dialler {
  /** The value for the Host header. */
  readonly authority: string;
  /** Zero or less means no limit. */
  readonly timeoutMs: number;
  dial(options: Pick<TcpNetConnectOpts, 'onread'>, onConnect: () => void): Socket;
}

/** All connections read into this one buffer, which spares an allocation and a pass through a stream for each read. */
const inbox = Buffer.allocUnsafeSlow(64 * 1024);

/** One socket to a host, for one request at a time. It dials at its first request, and again when it has to. */
export class HttpConnection {
  private socket: Socket | undefined;
  private borrower: Borrower | undefined;
  private reusableUntilMs = 0;

  constructor(private readonly dialler: Dialler) {}

  get authority(): string {
    return this.dialler.authority;
  }

  /**
   * Returns whether the socket has been used before. A request that may switch protocols needs a socket that is an
   * ordinary stream, so it gets a new one.
   */
  lend(borrower: Borrower, need: 'any' | 'new' | 'stream'): boolean {
    if (need !== 'any' || Date.now() >= this.reusableUntilMs) this.close();
    const { socket } = this;
    this.borrower = borrower;
    if (socket) borrower.onReady(socket.ref());
    else this.dial(need === 'stream');
    return socket !== undefined;
  }

  /** Takes the connection back after a whole reply. An idle one does not keep the process alive. */
  keep(forMs: number): void {
    this.borrower = undefined;
    this.reusableUntilMs = Date.now() + forMs;
    this.socket?.unref();
  }

  /** Gives the socket away after a switch of protocols, as a stream that flows again once it has a reader. */
  detach(): void {
    if (this.socket) Object.assign(this.socket.removeAllListeners('data'), { readableFlowing: null });
    this.socket = this.borrower = undefined;
  }

  /** A connection that was neither kept nor detached is somewhere in the middle of a message, and of no further use. */
  closeIfLentTo(borrower: Borrower): void {
    if (this.borrower === borrower) this.close();
  }

  close(error?: Error): void {
    const { socket, borrower } = this;
    this.socket = this.borrower = undefined;
    socket?.destroy();
    borrower?.onClosed(error);
  }

  private dial(needsStream: boolean): void {
    const { timeoutMs } = this.dialler;
    let isConnected = false;
    const receive = (bytes: Buffer): boolean => {
      if (this.socket !== socket) return true;
      // Bytes that nobody asked for would pass for the next reply.
      if (this.borrower) this.borrower.onBytes(bytes);
      else this.close();
      return true;
    };
    const lose = (cause?: Error): void => {
      stopTimer?.();
      if (this.socket === socket) this.close(isConnected ? cause : connectFailed(cause));
    };
    const giveUp = (): void => {
      if (!isConnected && this.socket === socket)
        this.close(new TransportError('CONNECT_TIMEOUT', 'connecting timed out'));
    };

    const onread = { buffer: inbox, callback: (size: number) => receive(inbox.subarray(0, size)) };
    const socket = this.dialler.dial(needsStream ? {} : { onread }, () => {
      isConnected = true;
      // Not before, where a system that lacks one of these options would fail the connection.
      socket.setNoDelay(true).setKeepAlive(true, 60_000);
      stopTimer?.();
      if (this.socket === socket) this.borrower?.onReady(socket);
    });
    const stopTimer = timeoutMs > 0 ? timeLimit(systemClock, timeoutMs, giveUp) : undefined;
    socket
      .on('error', lose)
      .on('end', lose)
      .on('close', () => lose());
    if (needsStream) socket.on('data', receive);
    this.socket = socket;
  }
}
