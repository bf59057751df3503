import { Module } from '@nestjs/common';
import { LiveRoutes } from './live-routes.js';

@Module({ providers: [LiveRoutes], exports: [LiveRoutes] })
export class RoutingModule {}
