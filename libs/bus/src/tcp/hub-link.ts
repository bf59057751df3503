import type { Socket } from 'node:net';
import { firstValueFrom, timeout } from 'rxjs';
import { CodedError, maskUrl, messageOf } from '#libs/core';
import type { BusEvent } from '../events.js';
import type { MemberParts } from '../member.js';
import { PUBLISH_TIMEOUT_MS, type Receiver, type Transport } from '../transport.js';
import { dialHub, HubClient } from './hub-client.js';
import { delivery, HEARTBEAT_MS, type Position, PUBLISH, SUBSCRIBE } from './protocol.js';

const RETRY_MS = 500;
/** A server that has answered with a refusal is unlikely to change its mind soon. */
const RETRY_AFTER_REFUSAL_MS = 5000;
const LONGEST_SILENCE_MS = 4 * HEARTBEAT_MS;

/** The TCP transport: stays connected to the hub of the first config server that has one. */
export class HubLink implements Transport {
  private client: HubClient | undefined;
  private socket: Socket | undefined;
  private position: Position | undefined;
  private attempt: Promise<void>;
  private cancelRetry: (() => void) | undefined;
  private isClosed = false;

  constructor(
    private readonly receiver: Receiver,
    private readonly parts: MemberParts,
  ) {
    this.attempt = this.connect();
  }

  async publish(event: BusEvent): Promise<void> {
    await this.attempt;
    if (!this.client) throw new Error('the hub is not connected');
    await firstValueFrom(this.client.send(PUBLISH, event).pipe(timeout(PUBLISH_TIMEOUT_MS)));
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.cancelRetry?.();
    this.socket?.destroy();
    return Promise.resolve();
  }

  private async connect(): Promise<void> {
    const { settings } = this.parts;
    const problems: string[] = [];
    let pauseMs = RETRY_MS;
    const servers = await settings.configServers().catch((error) => (problems.push(messageOf(error)), []));
    for (const server of servers) {
      try {
        return this.listen(await dialHub(server, settings.get('tarmac.control.token')), maskUrl(server));
      } catch (error) {
        problems.push(`${maskUrl(server)}: ${messageOf(error)}`);
        if (error instanceof CodedError) pauseMs = RETRY_AFTER_REFUSAL_MS;
      }
    }
    this.retry(problems.join('; '), pauseMs);
  }

  private listen(socket: Socket, where: string): void {
    if (this.isClosed) return void socket.destroy();
    const client = new HubClient(socket, this.parts.log);
    [this.client, this.socket] = [client, socket];
    socket.on('error', () => socket.destroy());
    socket.once('close', () => {
      this.client = undefined;
      this.retry(`the connection to ${where} has ended`, RETRY_MS);
    });

    let isFirst = true;
    const next = (message: unknown): void => {
      const { data } = delivery.safeParse(message);
      if (!data) return void socket.destroy();
      this.position = data.position;
      if (isFirst) this.receiver.onConnected(where);
      isFirst = false;
      if (data.event !== undefined) this.receiver.onMessage(data.event);
    };
    const hangUp = (): void => void socket.destroy();
    client
      .send(SUBSCRIBE, this.position ?? {})
      .pipe(timeout({ each: LONGEST_SILENCE_MS }))
      .subscribe({ next, error: hangUp, complete: hangUp });
  }

  private retry(problem: string, pauseMs: number): void {
    if (this.isClosed) return;
    this.receiver.onDisconnected(problem);
    this.cancelRetry = this.parts.clock.after(pauseMs, () => void (this.attempt = this.connect()));
  }
}
