import { Module } from '@nestjs/common';
import { z } from 'zod';
import { LastGoodCache } from '#libs/breaker';
import { connectRedis } from '#libs/pool';
import { Platform } from '#libs/service';
import { FareCalls } from './board/fare-calls.js';
import { Fares } from './board/fares.js';
import { FlightBoard } from './board/flight-board.js';
import { ConnectionClient, CostClient } from './clients.js';
import { FlightsController } from './page/flights.controller.js';
import { fareSettings } from './settings.js';

/** In memory, and in Redis too if the settings name one, so that every replica knows what any of them has seen. */
async function lastKnownFares(platform: Platform, maxEntries: number): Promise<LastGoodCache<number>> {
  const { settings, clock } = platform;
  const log = platform.logger('fares');
  const redis = await connectRedis({ name: 'fares', settings, clock, log });
  if (redis) {
    platform.addHealthCheck('redis', redis.health);
    platform.addEndpoint({ id: 'fare-cache', method: 'GET', handle: () => redis.counters() });
    platform.onShutdown(() => redis.close());
  }
  return new LastGoodCache({
    maxEntries,
    shared: { store: redis, prefix: 'tarmac:fares:', schema: z.int() },
    clock,
    log,
  });
}

async function createBoard(platform: Platform): Promise<FlightBoard> {
  const { settings, outbound, breakers, clock } = platform;
  const live = settings.watch(fareSettings);
  const lastKnown = await lastKnownFares(platform, live.current.cacheSize);
  const calls = new FareCalls(outbound.client(CostClient), breakers, live);
  return new FlightBoard(outbound.client(ConnectionClient), new Fares(calls, lastKnown, live, clock));
}

@Module({
  controllers: [FlightsController],
  providers: [{ provide: FlightBoard, inject: [Platform], useFactory: createBoard }],
})
export class FrontendModule {}
