import { Controller } from '@nestjs/common';
import { MessagePattern, Payload, RpcException } from '@nestjs/microservices';
import type { Observable } from 'rxjs';
import { busEvent } from '../events.js';
import { Hub } from './hub.js';
import { type Delivery, position, PUBLISH, SUBSCRIBE } from './protocol.js';

@Controller()
export class HubController {
  constructor(private readonly hub: Hub) {}

  @MessagePattern(SUBSCRIBE)
  subscribe(@Payload() since: unknown): Observable<Delivery> {
    return this.hub.deliveriesSince(position.safeParse(since).data);
  }

  @MessagePattern(PUBLISH)
  publish(@Payload() message: unknown): true {
    const { data: event } = busEvent.safeParse(message);
    if (!event) throw new RpcException('That is not a bus event');
    this.hub.publish(event);
    return true;
  }
}
