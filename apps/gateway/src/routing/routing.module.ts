import { Module } from '@nestjs/common';
import { FilterSetModule } from '../filters/filter-set.module.js';
import { LiveRoutes } from './live-routes.js';

@Module({ imports: [FilterSetModule], providers: [LiveRoutes], exports: [LiveRoutes] })
export class RoutingModule {}
