import { Module } from '@nestjs/common';
import { TarmacModule } from '#libs/nest';
import { MANAGEMENT_PATTERNS } from '#libs/proxy';
import { ApiDocsModule } from './api-docs/api-docs.module.js';
import { FiltersModule } from './filters/filters.module.js';
import { Gateway } from './gateway.js';
import { RoutingModule } from './routing/routing.module.js';

/** In a sandbox, a gateway.yml that is empty or gone must not open the services' actuators. */
const defaults = process.env['TARMAC_LAUNCHER'] ? { 'zuul.ignored-patterns': MANAGEMENT_PATTERNS.join() } : {};

@Module({
  imports: [
    TarmacModule.forRoot({ name: 'gateway', port: 8769, defaults }),
    RoutingModule,
    FiltersModule,
    ApiDocsModule,
  ],
  providers: [Gateway],
})
export class AppModule {}
