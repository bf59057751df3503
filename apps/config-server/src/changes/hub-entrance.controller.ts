import { Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Bus, HUB_PATH, HUB_PROTOCOL } from '#libs/bus';
import { ControlGuard, HttpError } from '#libs/nest';
import { FORMS } from '../serving/config-path.js';

/** Lets instances in to the bus. They have passed Basic auth by now. */
@Controller()
export class HubEntranceController {
  constructor(
    private readonly bus: Bus,
    private readonly guard: ControlGuard,
  ) {}

  @Get(HUB_PATH)
  async upgrade(@Req() { headers, socket }: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    if (headers.upgrade !== HUB_PROTOCOL || !this.bus.isHub) throw new HttpError(404, FORMS, { code: 'NOT_FOUND' });
    // The check of Host keeps out browsers, which cannot ask for this upgrade. Instances may use any name for us.
    this.guard.check({ headers: { ...headers, host: undefined } });
    reply.hijack().raw.writeHead(101, { connection: 'upgrade', upgrade: HUB_PROTOCOL }).flushHeaders();
    await this.bus.accept(socket);
  }
}
