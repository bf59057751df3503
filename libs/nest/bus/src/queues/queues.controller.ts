import { Controller } from '@nestjs/common';
import { MessagePattern, Payload, RpcException } from '@nestjs/microservices';
import { catchError, interval, map, mergeWith, type Observable, throwError } from 'rxjs';
import { messageOf } from '#libs/core';
import { HEARTBEAT_MS } from '../tcp/protocol.js';
import { CONSUME, ENQUEUE, type QueueDelivery, queuedEvent, SETTLE, queueSubscription } from './queue-protocol.js';
import { Queues } from './queues.js';

/** The hub's second job: it carries the services' own events while there is no RabbitMQ. */
@Controller()
export class QueuesController {
  private readonly queues = new Queues();

  @MessagePattern(CONSUME)
  consume(@Payload() message: unknown): Observable<QueueDelivery> {
    const { data: wish } = queueSubscription.safeParse(message);
    if (!wish) throw new RpcException('That is not a subscription');
    return this.queues.consume(wish).pipe(
      mergeWith(interval(HEARTBEAT_MS).pipe(map(() => ({})))),
      catchError((error) => throwError(() => new RpcException(messageOf(error)))),
    );
  }

  @MessagePattern(ENQUEUE)
  enqueue(@Payload() message: unknown): true {
    const { data: event } = queuedEvent.safeParse(message);
    if (!event) throw new RpcException('That is not an event');
    this.queues.enqueue(event);
    return true;
  }

  @MessagePattern(SETTLE)
  settle(@Payload() id: unknown): true {
    this.queues.settle(Number(id));
    return true;
  }
}
