import { readFileSync } from 'node:fs';
import { Controller, Get, Header, Inject } from '@nestjs/common';
import { Turbine } from '../turbine/turbine.js';

const TEMPLATE = new URL('./index.hbs', import.meta.url);

/** Lists the streams, and the instances behind each. */
@Controller()
export class IndexController {
  private render: ((data: object) => string) | undefined;

  constructor(@Inject(Turbine) private readonly turbine: Turbine) {}

  @Get()
  @Header('content-type', 'text/html; charset=utf-8')
  @Header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'")
  @Header('cache-control', 'no-store')
  async index(): Promise<string> {
    this.render ??= (await import('handlebars')).default.compile(readFileSync(TEMPLATE, 'utf8'));
    const clusters = this.turbine.status().map((cluster) => ({ ...cluster, query: encodeURIComponent(cluster.name) }));
    return this.render({ clusters });
  }
}
