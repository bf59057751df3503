import { Module } from '@nestjs/common';
import { CrudService, DatabaseMonitor, HalModule, ImportEndpoint, rootControllerOf } from '#libs/hal';
import { TarmacModule } from '#libs/nest';
import { CONNECTIONS } from './connections/connection.js';
import { ConnectionsController } from './connections/connections.controller.js';
import { ConnectionsService } from './connections/connections.service.js';
import { repositoryProvider } from './store/repository.provider.js';

@Module({
  imports: [
    TarmacModule.forRoot({ name: 'direct-flight-connection-service', shortName: 'connection-service', port: 9080 }),
    HalModule.forResource(CONNECTIONS),
  ],
  controllers: [rootControllerOf(CONNECTIONS), ConnectionsController],
  providers: [
    ConnectionsService,
    repositoryProvider,
    DatabaseMonitor,
    ImportEndpoint,
    { provide: CrudService, useExisting: ConnectionsService },
  ],
})
export class AppModule {}
