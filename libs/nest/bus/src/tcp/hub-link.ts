import type { Socket } from 'node:net';
import { Server } from '@nestjs/microservices';
import { firstValueFrom, map, ReplaySubject, timeout } from 'rxjs';
import { CodedError, maskUrl, messageOf } from '#libs/core';
import type { BusOptions } from '../bus-node.js';
import type { BusEvent } from '../events.js';
import { type LinkState, PUBLISH_TIMEOUT_MS, quietLogger, type Transport } from '../transport.js';
import { dialHub, HubClient } from './hub-client.js';
import { deliver, delivery, HEARTBEAT_MS, type Position, PUBLISH, SUBSCRIBE } from './protocol.js';

const RETRY_MS = 500;
/** A server that has answered with a refusal is unlikely to change its mind soon. */
const RETRY_AFTER_REFUSAL_MS = 5000;
const LONGEST_SILENCE_MS = 4 * HEARTBEAT_MS;

/** The TCP transport: stays subscribed to the hub of the first config server that has one. */
export class HubLink extends Server implements Transport {
  readonly link = new ReplaySubject<LinkState>(1);
  protected override readonly logger;
  private client: HubClient | undefined;
  private position: Position | undefined;
  private cancelRetry: (() => void) | undefined;
  private isClosed = false;

  constructor(private readonly bus: BusOptions) {
    super();
    this.logger = quietLogger(bus.log);
  }

  listen(callback: () => void): void {
    void this.connect();
    callback();
  }

  async publish(event: BusEvent): Promise<void> {
    if (!this.client) throw new Error('the hub is not connected');
    await firstValueFrom(this.client.send(PUBLISH, event).pipe(timeout(PUBLISH_TIMEOUT_MS)));
  }

  close(): void {
    this.isClosed = true;
    this.cancelRetry?.();
    this.client?.close();
  }

  on(): never {
    throw new Error('Subscribe to `link` to follow the connection');
  }

  unwrap<T>(): T {
    return this.client as T;
  }

  private async connect(): Promise<void> {
    const { settings } = this.bus;
    const problems: string[] = [];
    let pauseMs = RETRY_MS;
    const servers = await settings.configServers().catch((error) => (problems.push(messageOf(error)), []));
    for (const server of servers) {
      try {
        return this.subscribe(await dialHub(server, settings.get('tarmac.control.token')), maskUrl(server));
      } catch (error) {
        problems.push(`${maskUrl(server)}: ${messageOf(error)}`);
        if (error instanceof CodedError) pauseMs = RETRY_AFTER_REFUSAL_MS;
      }
    }
    this.retry(problems.join('; '), pauseMs);
  }

  private subscribe(socket: Socket, where: string): void {
    if (this.isClosed) return void socket.destroy();
    this.client = new HubClient(socket, this.bus.log);
    const hangUp = (): void => {
      socket.destroy();
      this.client = undefined;
      this.retry(`the connection to ${where} has ended`, RETRY_MS);
    };
    const receive = (message: unknown, index: number): void => {
      const received = delivery.parse(message);
      this.position = received.position;
      if (index === 0) this.link.next({ where });
      deliver(received, this);
    };
    this.client
      .send(SUBSCRIBE, this.position ?? {})
      .pipe(timeout({ each: LONGEST_SILENCE_MS }), map(receive))
      .subscribe({ error: hangUp, complete: hangUp });
  }

  private retry(problem: string, pauseMs: number): void {
    if (this.isClosed) return;
    this.link.next({ problem });
    this.cancelRetry = this.bus.clock.after(pauseMs, () => void this.connect());
  }
}
