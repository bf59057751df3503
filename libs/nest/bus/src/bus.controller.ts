import { Controller } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { BusNode } from './bus-node.js';
import { ACK, type AckEvent, type ChangeEvent, ENVIRONMENT_CHANGE, REFRESH } from './events.js';

/** Every event on the bus arrives here, this instance's own too, whichever transport has carried it. */
@Controller()
export class BusController {
  constructor(private readonly node: BusNode) {}

  @EventPattern([REFRESH, ENVIRONMENT_CHANGE])
  onChange(@Payload() event: ChangeEvent): void {
    this.node.receive(event);
  }

  @EventPattern(ACK)
  onAck(@Payload() event: AckEvent): void {
    this.node.recordAck(event);
  }
}
