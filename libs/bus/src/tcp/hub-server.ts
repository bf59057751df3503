import 'reflect-metadata';
import type { Socket } from 'node:net';
import type { Logger as NestLogger } from '@nestjs/common';
import { ServerTCP } from '@nestjs/microservices/server/server-tcp.js';
import { Observable, of, throwError } from 'rxjs';
import type { Clock, Logger } from '#libs/core';
import { busEvent } from '../events.js';
import { quietLogger } from '../quiet-logger.js';
import type { Hub } from './hub.js';
import { type Delivery, HEARTBEAT_MS, position, PUBLISH, SOCKET_LIMITS, SUBSCRIBE } from './protocol.js';

const MAX_CONNECTIONS = 2000;

/** Nest's TCP server in front of the hub. It never listens: its connections come from the HTTP server. */
export class HubServer extends ServerTCP {
  protected override readonly logger: NestLogger;
  private readonly stopBeating: () => void;
  private connections = 0;

  constructor(hub: Hub, clock: Clock, log: Logger) {
    super(SOCKET_LIMITS);
    this.logger = quietLogger(log);
    this.stopBeating = clock.every(HEARTBEAT_MS, () => hub.beat());
    this.addHandler(SUBSCRIBE, (since) =>
      Promise.resolve(
        new Observable<Delivery>((stream) =>
          hub.subscribe(position.safeParse(since).data, (delivery) => stream.next(delivery)),
        ),
      ),
    );
    this.addHandler(PUBLISH, (message) => {
      const { data: event } = busEvent.safeParse(message);
      if (event) hub.publish(event);
      return Promise.resolve(event ? of(true) : throwError(() => 'That is not a bus event'));
    });
  }

  accept(socket: Socket): void {
    if (socket.destroyed || this.connections >= MAX_CONNECTIONS) return void socket.destroy();
    this.connections++;
    // The HTTP server allows half-open connections, which would keep a dead instance subscribed.
    socket.on('end', () => socket.destroy()).on('close', () => this.connections--);
    this.bindHandler(socket);
  }

  override async close(): Promise<void> {
    this.stopBeating();
    await super.close();
  }
}
