import { Controller, Get, Header, Query, UseGuards } from '@nestjs/common';
import { pageFile, pageStyles } from '#libs/pages';
import { Watchers } from '../api/watchers.js';
import { Registry } from '../leases/registry.js';
import { Cluster } from '../peers/cluster.js';
import { StatusPageGuard } from './status-page.guard.js';
import { statusView } from './status-view.js';

async function compileTemplate(): Promise<(view: object) => string> {
  const { default: handlebars } = await import('handlebars');
  return handlebars.compile(pageFile('status.hbs', import.meta.url));
}

@Controller()
@UseGuards(StatusPageGuard)
export class StatusPageController {
  private template: ReturnType<typeof compileTemplate> | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly cluster: Cluster,
    private readonly watchers: Watchers,
  ) {}

  @Get()
  @Header('content-type', 'text/html; charset=utf-8')
  @Header('content-security-policy', "default-src 'self'; img-src data:; frame-ancestors 'none'")
  @Header('cache-control', 'no-store')
  async page(@Query('q') filter: unknown): Promise<string> {
    const template = await (this.template ??= compileTemplate());
    return template(
      statusView(this.registry, this.cluster, this.watchers.count, typeof filter === 'string' ? filter : ''),
    );
  }

  @Get('status.css')
  @Header('content-type', 'text/css; charset=utf-8')
  style(): string {
    return pageStyles('status.css', import.meta.url);
  }

  @Get('status.js')
  @Header('content-type', 'text/javascript; charset=utf-8')
  script(): string {
    return pageFile('status.js', import.meta.url);
  }
}
