import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Controller, Get, Header, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { HttpError } from '#libs/nest';
import { mediaTypeOfFile } from '#libs/pages';
import { Docs, type DocsRequest } from './api-docs.middleware.js';
import { ApiDocsService } from './api-docs.service.js';

const OWN = ['index.html', 'start.js', 'page.css'];
const SWAGGER_UI = ['swagger-ui.css', 'swagger-ui-bundle.js', 'swagger-ui-standalone-preset.js', 'favicon-32x32.png'];

/** A document is a service's text. Whatever it says, the page loads from and calls nothing but the gateway. */
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

@Controller()
export class ApiDocsController {
  constructor(private readonly docs: ApiDocsService) {}

  @Get('swagger-ui/services')
  @Header('cache-control', 'no-store')
  services(): Promise<object[]> {
    return this.docs.services();
  }

  @Get('swagger-ui/document')
  @Header('cache-control', 'no-store')
  document(@Query('route') pattern: string | string[] | undefined, @Docs() request: DocsRequest): Promise<object> {
    return this.docs.document([pattern].flat()[0], request);
  }

  @Get(['swagger-ui.html', 'swagger-ui', 'swagger-ui/*'])
  async file(@Docs() { served: { path } }: DocsRequest, @Res() reply: FastifyReply): Promise<void> {
    // Relative, so that it holds behind a context path or another proxy.
    if (!path.startsWith('/swagger-ui/'))
      return reply.redirect(`swagger-ui/${reply.request.url.slice(path.length)}`, 302);
    const name = path.slice('/swagger-ui/'.length) || 'index.html';
    const isOwn = OWN.includes(name);
    if (!isOwn && !SWAGGER_UI.includes(name)) throw new HttpError(404, 'The API docs have no such file');
    const { url } = import.meta;
    const body = await readFile(
      isOwn ? new URL(`page/${name}`, url) : createRequire(url).resolve(`swagger-ui-dist/${name}`),
    );
    reply.headers({ 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' });
    reply
      .type(mediaTypeOfFile(name))
      .header('cache-control', isOwn ? 'no-cache' : 'max-age=3600')
      .send(body);
  }
}
