import { Module } from '@nestjs/common';
import { TarmacModule } from '#libs/nest';
import { ServiceCommands } from '#libs/proxy';
import { CallableServices } from './egress/callable-services.js';
import { EgressServer } from './egress/egress-server.js';
import { Egress } from './egress/egress.js';
import { Ingress } from './ingress/ingress.js';
import { ProgramHealth } from './ingress/program-health.js';
import { Program } from './ingress/program.js';
import { LastToLeave } from './last-to-leave.js';
import { LocalAddresses } from './local-addresses.js';
import { OtlpModule } from './otlp/otlp.module.js';
import { TravellingFaults } from './travelling-faults.js';

const defaults = {
  // The lease follows the program's health.
  'eureka.client.healthcheck.enabled': true,
  // The program's calls start with the limits of the sandbox's gateway.
  'zuul.failure-statuses': '500,502,503,504',
  'ribbon.ReadTimeout': 3000,
};

const ingress = [Program, ProgramHealth, Ingress];
const egress = [CallableServices, ServiceCommands.provider('sidecar'), Egress, EgressServer];

@Module({
  imports: [TarmacModule.forRoot({ name: 'sidecar', port: 8100, defaults }), OtlpModule],
  providers: [...ingress, ...egress, TravellingFaults, LocalAddresses, LastToLeave],
})
export class AppModule {}
