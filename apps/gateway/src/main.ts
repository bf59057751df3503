import { Module } from '@nestjs/common';
import { runService } from '#libs/service';
import { createGateway } from './create-gateway.js';

@Module({})
class GatewayModule {}

await runService({ name: 'gateway', port: 8769, module: () => GatewayModule, intercept: createGateway });
