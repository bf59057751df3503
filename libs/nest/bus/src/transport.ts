import type { DynamicModule, LoggerService } from '@nestjs/common';
import { ClientProxy, type CustomTransportStrategy, type ReadPacket } from '@nestjs/microservices';
import { firstValueFrom, type Observable, of, timeout } from 'rxjs';
import { type Logger, maskUrl, messageOf } from '#libs/core';
import { busEvent, type BusEvent } from './events.js';

export const PUBLISH_TIMEOUT_MS = 5000;

/** Where the instance is on the bus, and from then on misses no event; or why it is off it. */
export type LinkState = { where: string } | { problem: string };

/** A Nest server that is brought every event of the bus. It connects in the background, and again after a loss. */
export interface Transport extends CustomTransportStrategy {
  /** The latest state, and each one after it. There is none until the first attempt has ended. */
  readonly link: Observable<LinkState>;
  /** What it adds to the bus's microservice. */
  readonly imports?: DynamicModule[];
  /** Resolves once the hub or the broker has the event. */
  publish(event: BusEvent): Promise<unknown>;
}

/** Emits on the connection that the transport listens on, so an instance is either on the bus both ways or off it. */
export class BusClient extends ClientProxy {
  constructor(private readonly transport: Transport) {
    super();
  }

  async connect(): Promise<void> {
    const patience = { first: PUBLISH_TIMEOUT_MS, with: () => of({ problem: 'the bus is not connected yet' }) };
    const link = await firstValueFrom(this.transport.link.pipe(timeout(patience)));
    if ('problem' in link) throw new Error(link.problem);
  }

  close(): void {}

  unwrap<T>(): T {
    return this.transport as T;
  }

  protected dispatchEvent<T>({ data }: ReadPacket<BusEvent>): Promise<T> {
    return this.transport.publish(data) as Promise<T>;
  }

  protected publish(): never {
    throw new Error('The bus carries events and no requests: use emit()');
  }
}

/** Events travel bare, as Spring sends them. This validates one, and makes its type the pattern that Nest routes by. */
export function packetOf(message: unknown): { pattern: string; data: BusEvent | undefined } {
  const { data } = busEvent.safeParse(message);
  return { pattern: data?.type ?? 'UnknownRemoteApplicationEvent', data };
}

/** Nest's servers log an error at each failed attempt, which the bus says once, and for each event of another type. */
export function quietLogger(log: Logger): LoggerService {
  const debug = (message: unknown): void => log.debug(maskUrl(messageOf(message)));
  return { log: debug, warn: debug, error: debug };
}
