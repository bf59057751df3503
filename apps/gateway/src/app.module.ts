import { Module } from '@nestjs/common';
import { TarmacModule } from '#libs/nest';
import { ApiDocsModule } from './api-docs/api-docs.module.js';
import { FiltersModule } from './filters/filters.module.js';
import { Gateway } from './gateway.js';
import { RoutingModule } from './routing/routing.module.js';

@Module({
  imports: [TarmacModule.forRoot({ name: 'gateway', port: 8769 }), RoutingModule, FiltersModule, ApiDocsModule],
  providers: [Gateway],
})
export class AppModule {}
