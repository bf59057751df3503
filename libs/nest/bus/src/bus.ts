import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import type { INestMicroservice } from '@nestjs/common';
import { rabbitSettings } from '#libs/config';
import { type Health, messageOf } from '#libs/core';
import { BusNode, type BusOptions } from './bus-node.js';
import { busSettings, hubSettings } from './bus-settings.js';
import { startMicroservice } from './bus.module.js';
import type { JournalEntry } from './journal.js';
import { RabbitServer } from './rabbit/rabbit-server.js';
import { HubLink } from './tcp/hub-link.js';
import { HubServer } from './tcp/hub-server.js';
import type { Transport } from './transport.js';

function chooseTransport(options: BusOptions): Transport | undefined {
  const { settings } = options;
  const { enabled, destination } = settings.bind(busSettings);
  const rabbit = settings.bind(rabbitSettings);
  if (!enabled) return undefined;
  if (rabbit.host) return new RabbitServer(rabbit, destination, options);
  if (settings.bind(hubSettings).hub) return new HubServer(options);
  return settings.get('spring.cloud.config.enabled') === 'false' ? undefined : new HubLink(options);
}

/** An app's place on the bus. */
export class Bus {
  /** @internal */
  readonly isEnabled: boolean;
  private readonly node: BusNode;
  private readonly transport: Transport | undefined;
  private microservice: Promise<INestMicroservice | void> | undefined;
  private stopping: Promise<void> | undefined;

  /** @internal */
  constructor(
    private readonly name: string,
    private readonly options: BusOptions,
  ) {
    this.isEnabled = options.settings.bind(busSettings).enabled;
    this.node = new BusNode(name, options);
    this.transport = chooseTransport(options);
  }

  /** @internal Whether other instances may join through `accept`. */
  get isHub(): boolean {
    return this.transport instanceof HubServer;
  }

  /** @internal The latest events that this instance has seen, newest first. */
  get events(): JournalEntry[] {
    return this.node.journal.entries;
  }

  /** @internal Joins in the background. A missing hub or broker never holds the app up. */
  start(port: number): void {
    const { node, transport } = this;
    const { settings } = this.options;
    const parts = [this.name, settings.profiles.join(), port, randomBytes(16).toString('hex')];
    node.id = settings.bind(busSettings).id || parts.filter((part) => part !== '').join(':');
    if (!transport) return;
    this.microservice = startMicroservice(node, transport).catch((error) => node.onLink({ problem: messageOf(error) }));
  }

  /** Makes the instances at `destination`, or all, read their settings again. */
  refresh(destination?: string): Promise<void> {
    return this.node.refresh(destination);
  }

  /** Overrides one setting on the instances at `destination`, or on all, until they restart. */
  setValue(key: string, value: string, destination?: string): Promise<void> {
    return this.node.setValue(key, value, destination);
  }

  /** @internal Takes over the connection of an instance that has been let in to the hub. */
  async accept(socket: Socket): Promise<void> {
    const isOpen = (await this.microservice) && !this.stopping;
    if (isOpen && this.transport instanceof HubServer) this.transport.accept(socket);
    else socket.destroy();
  }

  /** @internal Never `DOWN`: an app works without the bus. */
  health(): Health {
    return this.node.health();
  }

  /** @internal */
  async stop(): Promise<void> {
    this.node.close();
    await (this.stopping ??= this.microservice?.then((microservice) => microservice?.close()));
  }
}
