import { type INestMicroservice, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { BusNode } from './bus-node.js';
import { BusController } from './bus.controller.js';
import { BusClient, type Transport } from './transport.js';

@Module({ controllers: [BusController] })
class BusModule {}

/**
 * Puts a node on the bus, in a Nest microservice apart from the app. Within the app, Nest would bind the app's handlers
 * to the bus, and the bus's to the app's own transports. It is given no `logger`, as that would replace the app's.
 */
export async function startMicroservice(node: BusNode, strategy: Transport): Promise<INestMicroservice> {
  node.client = new BusClient(strategy);
  strategy.link.subscribe((link) => node.onLink(link));
  const module = { module: BusModule, imports: strategy.imports, providers: [{ provide: BusNode, useValue: node }] };
  const microservice = await NestFactory.createMicroservice(module, { strategy, abortOnError: false });
  await microservice.listen();
  return microservice;
}
