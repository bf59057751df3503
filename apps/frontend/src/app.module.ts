import { Module } from '@nestjs/common';
import { ConnectionClient, CostClient } from '#libs/flights';
import { TarmacModule } from '#libs/nest';
import { FareBatches } from './fares/fare-batches.js';
import { fareCacheProvider } from './fares/fare-cache.js';
import { FareLimits } from './fares/fare-limits.js';
import { FaresService } from './fares/fares.service.js';
import { FlightsController } from './flights/flights.controller.js';
import { FlightsService } from './flights/flights.service.js';
import { PageTrace } from './flights/page-trace.js';
import { DEFAULTS } from './settings.js';

const clients = [CostClient, ConnectionClient];

@Module({
  imports: [
    TarmacModule.forRoot({
      name: 'flight-aggregation-frontend',
      shortName: 'frontend',
      port: 8080,
      defaults: DEFAULTS,
      clients,
    }),
  ],
  controllers: [FlightsController],
  providers: [FlightsService, PageTrace, FaresService, FareBatches, FareLimits, fareCacheProvider],
})
export class AppModule {}
