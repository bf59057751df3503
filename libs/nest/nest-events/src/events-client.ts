import { Injectable } from '@nestjs/common';
import { ClientProxy, type MsPattern, type ReadPacket } from '@nestjs/microservices';
import { MAX_EVENT_BYTES } from '#libs/bus';
import { CodedError, type Logger, messageOf } from '#libs/core';
import { Logs, Meters, Tracing } from '#libs/nest';
import type { Span } from '#libs/tracing';
import { Connection } from './connection.js';
import { checkPattern } from './pattern.js';
import { UnderWay } from './under-way.js';

const MOST_UNCONFIRMED = 1000;

/** The publisher. What `emit` returns completes once the broker has the event, and fails if it has not taken it. */
@Injectable()
export class EventsClient extends ClientProxy {
  private readonly unconfirmed = new UnderWay();
  private readonly log: Logger;

  constructor(
    private readonly connection: Connection,
    private readonly tracing: Tracing,
    private readonly meters: Meters,
    logs: Logs,
  ) {
    super();
    this.log = logs.logger('events');
  }

  /** The wait for a connection belongs into the event's span, so it comes later. */
  connect(): Promise<void> {
    return Promise.resolve();
  }

  close(): Promise<void> {
    return this.unconfirmed.ended();
  }

  unwrap<T>(): T {
    return this.connection.broker as T;
  }

  protected dispatchEvent<T>({ pattern, data }: ReadPacket<unknown>): Promise<T> {
    const { system } = this.connection.broker;
    const name = this.normalizePattern(pattern as MsPattern);
    const calls = this.meters.messagingCalls(system, name, 'publish');
    const tags = { 'messaging.system': system, 'messaging.destination.name': name };
    const options = { kind: 'PRODUCER', remote: { serviceName: system }, tags } as const;
    const sending = this.tracing.trace(`publish ${name}`, options, (span) => this.handOver(name, data, span));
    sending.then(
      () => calls.count('SUCCESS'),
      (error) => {
        calls.count('ERROR');
        // Most callers of `emit` do not wait, and would never hear of it.
        this.log.warn(`The broker has not confirmed an event ${name}, which is not sent again: ${messageOf(error)}`);
      },
    );
    return this.unconfirmed.add(sending) as Promise<T>;
  }

  protected publish(): never {
    throw new CodedError('EVENTS_ONLY', 'This client carries events and no requests: use emit(), or a declared client');
  }

  private async handOver(pattern: string, data: unknown, span: Span): Promise<void> {
    const body = JSON.stringify({ pattern: checkPattern(pattern), data });
    const bytes = Buffer.byteLength(body);
    if (bytes > MAX_EVENT_BYTES) throw new Error(`it has ${bytes} bytes, and the limit is ${MAX_EVENT_BYTES}`);
    if (this.unconfirmed.size >= MOST_UNCONFIRMED) throw new Error(`${MOST_UNCONFIRMED} others are waiting already`);
    const headers: Record<string, string> = {};
    span.inject(headers);
    await this.connection.untilUp();
    await this.connection.broker.publish({ pattern, body, headers });
  }
}
