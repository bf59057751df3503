import { Controller, Get, Header, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { EVENT_STREAM_HEADERS } from '#libs/breaker';
import type { InstanceDetails, VisitorPage } from '#libs/console-api';
import { HttpError } from '#libs/nest';
import { DetailsReader } from './instance-details.js';
import { Screen } from './screen.js';
import { Visitor } from './visitor.js';

/** What the page reads. These routes serve the page alone, and change with it. */
@Controller('screen')
export class ScreenController {
  constructor(
    private readonly screen: Screen,
    private readonly visitor: Visitor,
    private readonly details: DetailsReader,
  ) {}

  @Get('live')
  live(@Query('stream') stream: unknown, @Res() reply: FastifyReply): void {
    if (!this.screen.hasRoom) throw new HttpError(503, 'The console has all the open pages that it can serve');
    const response = reply.hijack().raw.writeHead(200, EVENT_STREAM_HEADERS);
    if (reply.request.method === 'HEAD') return void response.end();
    response.write('retry: 1000\n\n');
    this.screen.watch(response, typeof stream === 'string' ? stream : '');
  }

  @Get('flights')
  @Header('cache-control', 'no-store')
  flights(): Promise<VisitorPage> {
    return this.visitor.page();
  }

  @Get('instances/:address')
  @Header('cache-control', 'no-store')
  instance(@Param('address') address: string): Promise<InstanceDetails> {
    const instance = this.screen.instanceAt(address);
    if (!instance) throw new HttpError(404, `${address} is not an instance of this sandbox`);
    return this.details.read(instance);
  }
}
