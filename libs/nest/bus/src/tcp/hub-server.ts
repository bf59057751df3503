import type { Socket } from 'node:net';
import { Module } from '@nestjs/common';
import { ServerTCP } from '@nestjs/microservices';
import { ReplaySubject, Subscription } from 'rxjs';
import type { BusOptions } from '../bus-node.js';
import type { BusEvent } from '../events.js';
import { QueuesController } from '../queues/queues.controller.js';
import { type LinkState, quietLogger, type Transport } from '../transport.js';
import { HubController } from './hub.controller.js';
import { Hub } from './hub.js';
import { deliver, HEARTBEAT_MS, SOCKET_LIMITS } from './protocol.js';

const MAX_CONNECTIONS = 2000;

@Module({ controllers: [HubController, QueuesController] })
class HubModule {}

/** The transport of the app that holds the hub: Nest's TCP server, whose connections come from the HTTP server. */
export class HubServer extends ServerTCP implements Transport {
  readonly link = new ReplaySubject<LinkState>(1);
  readonly imports;
  protected override readonly logger;
  private readonly listening = new Subscription();
  private connections = 0;

  constructor(
    private readonly bus: BusOptions,
    private readonly hub = new Hub(),
  ) {
    super(SOCKET_LIMITS);
    this.logger = quietLogger(bus.log);
    this.imports = [{ module: HubModule, providers: [{ provide: Hub, useValue: hub }] }];
  }

  override listen(callback: () => void): void {
    this.listening.add(this.bus.clock.every(HEARTBEAT_MS, () => this.hub.beat()));
    this.listening.add(this.hub.deliveriesSince().subscribe((delivery) => deliver(delivery, this)));
    this.link.next({ where: 'its own hub' });
    callback();
  }

  publish(event: BusEvent): Promise<void> {
    return Promise.resolve(this.hub.publish(event));
  }

  accept(socket: Socket): void {
    if (socket.destroyed || this.connections >= MAX_CONNECTIONS) return void socket.destroy();
    this.connections++;
    // The HTTP server allows half-open connections, which would keep a dead instance subscribed.
    socket.on('end', () => socket.destroy()).on('close', () => this.connections--);
    this.bindHandler(socket);
  }

  override async close(): Promise<void> {
    this.listening.unsubscribe();
    await super.close();
  }
}
