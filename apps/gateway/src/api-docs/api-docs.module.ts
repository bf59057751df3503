import { type MiddlewareConsumer, Module, type NestModule } from '@nestjs/common';
import { SideCalls } from '../proxy/side-calls.js';
import { RoutingModule } from '../routing/routing.module.js';
import { ApiDocsController } from './api-docs.controller.js';
import { ApiDocsMiddleware } from './api-docs.middleware.js';
import { ApiDocsService } from './api-docs.service.js';
import { Catalogue } from './catalogue.js';

/** One Swagger UI for all routed services. */
@Module({
  imports: [RoutingModule],
  controllers: [ApiDocsController],
  providers: [ApiDocsService, ApiDocsMiddleware, Catalogue, SideCalls],
  exports: [ApiDocsMiddleware],
})
export class ApiDocsModule implements NestModule {
  configure(consumer: MiddlewareConsumer): void {
    consumer.apply(ApiDocsMiddleware).forRoutes('swagger-ui.html', 'swagger-ui', 'swagger-ui/{*file}');
  }
}
