import { Injectable } from '@nestjs/common';
import { BaseRpcContext, type CustomTransportStrategy, type MessageHandler, Server } from '@nestjs/microservices';
import { isObservable, lastValueFrom } from 'rxjs';
import { MAX_EVENT_BYTES, type QueuedEvent } from '#libs/bus';
import { Clock, type Logger, messageOf, sleep, systemClock, tryParseJson, within } from '#libs/core';
import { Lifecycle, Logs, Meters } from '#libs/nest';
import { Tracer } from '#libs/tracing';
import { Connection } from './connection.js';
import { checkPattern } from './pattern.js';
import { UnderWay } from './under-way.js';

/** Three attempts in all, with the pauses of Spring Cloud Stream. */
const RETRY_PAUSES_MS = [1000, 2000];
const FINISH_LIMIT_MS = 3000;

/** A program that is not written with Nest may send its data bare. */
function dataOf({ body }: QueuedEvent): unknown {
  if (body.length > MAX_EVENT_BYTES) throw new Error(`it has more than ${MAX_EVENT_BYTES} bytes`);
  const packet: unknown = tryParseJson(body);
  if (packet === undefined) throw new Error('it is not JSON');
  return packet instanceof Object && 'pattern' in packet && 'data' in packet ? packet.data : packet;
}

/** The consumer: Nest binds the app's `@EventPattern` methods to it. */
@Injectable()
export class EventsServer extends Server implements CustomTransportStrategy {
  override readonly propagatesEventHandlerErrors = true;
  private readonly handling = new UnderWay();
  private readonly log: Logger;

  constructor(
    private readonly connection: Connection,
    private readonly tracer: Tracer,
    private readonly meters: Meters,
    private readonly lifecycle: Lifecycle,
    private readonly clock: Clock,
    logs: Logs,
  ) {
    super();
    this.log = logs.logger('events');
  }

  /** Nothing comes in before `open`, when the app's providers are ready. */
  listen(callback: () => void): void {
    callback();
  }

  open(service: string): void {
    const { broker } = this.connection;
    const handlers = [...this.getHandlers()].filter(([, { isEventHandler }]) => isEventHandler);
    const patterns = handlers.map(([pattern]) => checkPattern(pattern));
    // This puts it on the map before the first event.
    for (const pattern of patterns) this.meters.messagingCalls(broker.system, pattern, 'consume');
    broker.open({ service, patterns }, (event) => this.handling.add(this.receive(event)));
  }

  /** Nest calls it after the last request, and before the database is closed. */
  close(): Promise<void> {
    return within(systemClock, FINISH_LIMIT_MS, this.handling.ended(), () => {});
  }

  on(): never {
    throw new Error('The health check `events` tells the state of the connection');
  }

  unwrap<T>(): T {
    return this.connection.broker as T;
  }

  private async receive(event: QueuedEvent): Promise<boolean> {
    const handler = this.getHandlers().get(event.pattern);
    if (!handler) return this.drop(event, 'no method has that @EventPattern');
    for (let failures = 0; !this.lifecycle.stopping.reason; failures++) {
      try {
        await this.attempt(handler, event);
        return true;
      } catch (error) {
        const pauseMs = RETRY_PAUSES_MS[failures];
        if (pauseMs === undefined) return this.drop(event, `it failed ${failures + 1} times: ${messageOf(error)}`);
        await sleep(this.clock, pauseMs);
      }
    }
    return false;
  }

  private async attempt(handler: MessageHandler, event: QueuedEvent): Promise<void> {
    const { pattern, headers } = event;
    const { system } = this.connection.broker;
    const calls = this.meters.messagingCalls(system, pattern, 'consume');
    const tags = { 'messaging.system': system, 'messaging.destination.name': pattern };
    const options = { kind: 'CONSUMER', remote: { serviceName: system }, tags } as const;
    const span = this.tracer.startServer(`consume ${pattern}`, headers, options);
    await this.tracer.within(span, async () => {
      try {
        const result: unknown = await handler(dataOf(event), new BaseRpcContext([pattern, headers]));
        if (isObservable(result)) await lastValueFrom(result, { defaultValue: undefined });
        calls.count('SUCCESS');
      } catch (error) {
        calls.count('ERROR');
        span.fail(error);
        this.log.warn(`Could not handle an event ${pattern}`, error);
        throw error;
      } finally {
        span.end();
      }
    });
  }

  private drop({ pattern }: QueuedEvent, reason: string): true {
    this.log.error(`An event ${pattern} is dropped, as ${reason}`);
    return true;
  }
}
