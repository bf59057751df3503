import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import { z } from 'zod';
import { defineSettings, Settings } from '#libs/config';

export const openApiSettings = defineSettings(
  'springdoc.api-docs',
  z.object({
    enabled: z.boolean().default(true).describe("False closes `/v3/api-docs`, and the gateway's Swagger UI"),
  }),
);

export interface OpenApiDefinition {
  readonly title: string;
  readonly description?: string;
  /** Adds what Nest cannot see in the controllers, such as schemas. */
  extend?(document: OpenAPIObject): OpenAPIObject;
}

async function describe(app: NestFastifyApplication, definition: OpenApiDefinition): Promise<OpenAPIObject> {
  const { DocumentBuilder, SwaggerModule } = await import('@nestjs/swagger');
  const head = new DocumentBuilder().setTitle(definition.title).setDescription(definition.description ?? '');
  const document = SwaggerModule.createDocument(app, head.build());
  return definition.extend?.(document) ?? document;
}

/** Serves `/v3/api-docs`. The document is made on first use, as its library would slow every start. */
export function serveOpenApi(app: NestFastifyApplication, definition: OpenApiDefinition): void {
  let document: Promise<OpenAPIObject> | undefined;
  const rules = app.get(Settings).watch(openApiSettings);
  app
    .getHttpAdapter()
    .getInstance()
    .get('/v3/api-docs', (_, reply) =>
      rules.current.enabled ? (document ??= describe(app, definition)) : reply.callNotFound(),
    );
}
