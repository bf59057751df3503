import type { IncomingHttpHeaders } from 'node:http';
import { Body, Controller, Header, Headers, HttpCode, Options, Post } from '@nestjs/common';
import { SpanStore } from '../span-store.js';
import { decodeMessage } from './decode-message.js';

@Controller('api/v2')
export class IngestController {
  constructor(private readonly store: SpanStore) {}

  @Post('spans')
  @HttpCode(202)
  async accept(@Body() body: Buffer | undefined, @Headers() headers: IncomingHttpHeaders): Promise<void> {
    this.store.add(await decodeMessage(body ?? Buffer.alloc(0), headers));
  }

  /** What a page on another origin asks first. */
  @Options('*')
  @Header('access-control-allow-methods', 'GET, POST')
  @Header('access-control-allow-headers', '*')
  preflight(): void {}
}
