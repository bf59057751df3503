import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { CrudService, DatabaseMonitor, HalModule, ImportEndpoint, rootControllerOf } from '#libs/hal';
import { TarmacModule } from '#libs/nest';
import { PoolMeters, PoolResizer, PostgresConnector } from '#libs/nest/typeorm';
import { PostgresConfig } from './database/postgres-config.js';
import { FareEntity } from './fares/fare.entity.js';
import { FARES } from './fares/fare.js';
import { FaresController } from './fares/fares.controller.js';
import { FaresRepository } from './fares/fares.repository.js';
import { FaresService } from './fares/fares.service.js';

@Module({
  imports: [
    TarmacModule.forRoot({ name: 'direct-flight-cost-service', shortName: 'cost-service', port: 8085 }),
    TypeOrmModule.forRootAsync({ useClass: PostgresConfig, extraProviders: [PostgresConnector] }),
    TypeOrmModule.forFeature([FareEntity]),
    HalModule.forResource(FARES),
  ],
  controllers: [rootControllerOf(FARES), FaresController],
  providers: [
    FaresService,
    FaresRepository,
    DatabaseMonitor,
    ImportEndpoint,
    PoolMeters,
    PoolResizer,
    { provide: CrudService, useExisting: FaresService },
  ],
})
export class AppModule {}
