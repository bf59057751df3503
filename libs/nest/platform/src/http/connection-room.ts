import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Clock } from '#libs/core';
import { HttpError, sendError } from './replies.js';

/** Above the 20,000 clients that may wait for a push from a registry. */
const MAX_CONNECTIONS = 30_000;
/** Of the files that a process may have open, half are kept for its own calls and heartbeats, up to this many. */
const MOST_RESERVED = 512;
const WARN_EVERY_MS = 60_000;

/**
 * Keeps a server's clients from taking every socket that its process may open. Past the room, a request gets a 503 and
 * its connection is closed. Past half of the reserve, a connection is not taken at all.
 */
export class ConnectionRoom {
  private open = 0;
  private warnedAtMs = -Infinity;
  private readonly room: number;
  private readonly problem: string;

  constructor(
    server: Server,
    fileLimit: number,
    private readonly clock: Clock,
    private readonly warn: (warning: string) => void,
  ) {
    const reserved = Math.min(fileLimit / 2, MOST_RESERVED);
    this.room = Math.min(Math.floor(fileLimit - reserved), MAX_CONNECTIONS);
    const why = this.room < MAX_CONNECTIONS ? `, as it may have only ${fileLimit} open files. Raise \`ulimit -n\`` : '';
    this.problem = `This app has room for ${this.room} connections${why}`;
    server.maxConnections = Math.floor(Math.min(fileLimit, this.room + reserved) - reserved / 2);
    const left = (): void => void this.open--;
    server.on('connection', (socket: Socket) => (this.open++, socket.on('close', left)));
    server.on('drop', () => this.complain());
  }

  get isExceeded(): boolean {
    return this.open > this.room;
  }

  shed(response: ServerResponse): void {
    this.complain();
    const refusal = new HttpError(503, this.problem, { cause: 'OUT_OF_SOCKETS' });
    sendError(response, refusal, { connection: 'close', 'retry-after': '1' });
  }

  private complain(): void {
    if (this.clock.nowMs() - this.warnedAtMs < WARN_EVERY_MS) return;
    this.warnedAtMs = this.clock.nowMs();
    this.warn(`Turning clients away. ${this.problem}`);
  }
}
