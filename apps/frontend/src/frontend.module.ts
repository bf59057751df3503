import { Module } from '@nestjs/common';
import { z } from 'zod';
import { LastGoodCache } from '#libs/breaker';
import { Platform } from '#libs/service';
import { FareCalls } from './board/fare-calls.js';
import { Fares } from './board/fares.js';
import { FlightBoard } from './board/flight-board.js';
import { ConnectionClient, CostClient } from './clients.js';
import { FlightsController } from './page/flights.controller.js';
import { fareSettings } from './settings.js';

function createBoard(platform: Platform): FlightBoard {
  const { settings, outbound, breakers, clock } = platform;
  const log = platform.logger('fares');
  const live = settings.watch(fareSettings);
  const shared = { store: undefined, prefix: 'tarmac:fares:', schema: z.int() };
  const lastKnown = new LastGoodCache({ maxEntries: live.current.cacheSize, shared, clock, log });
  const calls = new FareCalls(outbound.client(CostClient), breakers, live);
  return new FlightBoard(outbound.client(ConnectionClient), new Fares(calls, lastKnown, live, clock));
}

@Module({
  controllers: [FlightsController],
  providers: [{ provide: FlightBoard, inject: [Platform], useFactory: createBoard }],
})
export class FrontendModule {}
