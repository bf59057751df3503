import type { Socket } from 'node:net';
import { firstValueFrom, map, ReplaySubject, timeout } from 'rxjs';
import { CodedError, maskUrl, messageOf } from '#libs/core';
import type { BusOptions } from '../bus-node.js';
import { type LinkState, PUBLISH_TIMEOUT_MS } from '../transport.js';
import { dialHub, HubClient } from './hub-client.js';
import { HEARTBEAT_MS } from './protocol.js';

const RETRY_MS = 500;
/** A server that has answered with a refusal is unlikely to change its mind soon. */
const RETRY_AFTER_REFUSAL_MS = 5000;
const LONGEST_SILENCE_MS = 4 * HEARTBEAT_MS;

/** A request with an endless answer. */
interface Feed {
  readonly pattern: string;
  /** What to ask for, at each connect. */
  request(): object;
  /** Throwing ends the connection. */
  receive(message: unknown): void;
}

/** Stays subscribed to the hub of the first config server that has one. */
export class HubSubscription {
  readonly link = new ReplaySubject<LinkState>(1);
  client: HubClient | undefined;
  private cancelRetry: (() => void) | undefined;
  private isClosed = false;

  constructor(private readonly bus: BusOptions) {}

  async open(feed: Feed): Promise<void> {
    const { settings } = this.bus;
    const problems: string[] = [];
    let pauseMs = RETRY_MS;
    const servers = await settings.configServers().catch((error) => (problems.push(messageOf(error)), []));
    for (const server of servers) {
      try {
        return this.subscribe(feed, await dialHub(server, settings.get('tarmac.control.token')), maskUrl(server));
      } catch (error) {
        problems.push(`${maskUrl(server)}: ${messageOf(error)}`);
        if (error instanceof CodedError) pauseMs = RETRY_AFTER_REFUSAL_MS;
      }
    }
    this.retry(feed, problems.join('; '), pauseMs);
  }

  /** Resolves once the hub has answered. */
  async send(pattern: string, message: unknown): Promise<void> {
    if (!this.client) throw new Error('the hub is not connected');
    await firstValueFrom(this.client.send(pattern, message).pipe(timeout(PUBLISH_TIMEOUT_MS)));
  }

  close(): void {
    this.isClosed = true;
    this.cancelRetry?.();
    this.client?.close();
  }

  private subscribe(feed: Feed, socket: Socket, where: string): void {
    if (this.isClosed) return void socket.destroy();
    this.client = new HubClient(socket, this.bus.log);
    const hangUp = (error?: { status?: string; message?: string }): void => {
      socket.destroy();
      this.client = undefined;
      if (error?.status === 'error') this.retry(feed, `${where} refuses: ${error.message}`, RETRY_AFTER_REFUSAL_MS);
      else this.retry(feed, `the connection to ${where} has ended`, RETRY_MS);
    };
    const receive = (message: unknown, index: number): void => {
      if (index === 0) this.link.next({ where });
      feed.receive(message);
    };
    this.client
      .send(feed.pattern, feed.request())
      .pipe(timeout({ each: LONGEST_SILENCE_MS }), map(receive))
      .subscribe({ error: hangUp, complete: hangUp });
  }

  private retry(feed: Feed, problem: string, pauseMs: number): void {
    if (this.isClosed) return;
    this.link.next({ problem });
    this.cancelRetry = this.bus.clock.after(pauseMs, () => void this.open(feed));
  }
}
