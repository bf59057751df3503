import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { type Health, messageOf } from '#libs/core';
import { busSettings, hubSettings, rabbitSettings, type RabbitSettings } from './bus-settings.js';
import type { JournalEntry } from './journal.js';
import { Member, type MemberParts } from './member.js';
import { Hub } from './tcp/hub.js';
import type { HubServer } from './tcp/hub-server.js';
import type { Transport } from './transport.js';

/**
 * An app's place on the bus. The transports are loaded only after the app is up, and only the one in use, since
 * `@nestjs/microservices` is slow to load.
 */
export class Bus {
  readonly isEnabled: boolean;
  private readonly member: Member;
  private readonly rabbit: RabbitSettings;
  private readonly hub: Hub | undefined;
  private hubServer: Promise<HubServer> | undefined;
  private stopping: Promise<void> | undefined;
  private starting: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly parts: MemberParts,
  ) {
    const { settings } = parts;
    this.isEnabled = settings.bind(busSettings).enabled;
    this.rabbit = settings.bind(rabbitSettings);
    this.member = new Member(name, parts);
    if (this.isEnabled && !this.rabbit.host && settings.bind(hubSettings).hub) this.hub = new Hub();
  }

  /** Whether other instances may join through `accept`. */
  get isHub(): boolean {
    return this.hub !== undefined;
  }

  /** The latest events that this instance has seen, newest first. */
  get events(): JournalEntry[] {
    return this.member.journal.entries;
  }

  /** Joins in the background. A missing hub or broker never holds the app up. */
  start(port: number): void {
    const { settings } = this.parts;
    const parts = [this.name, settings.profiles.join(), port, randomBytes(16).toString('hex')];
    this.member.id = settings.bind(busSettings).id || parts.filter((part) => part !== '').join(':');
    if (!this.isEnabled) return;
    this.starting = this.connect().then(
      (transport) => void (this.member.transport = transport),
      (error) => this.member.onDisconnected(messageOf(error)),
    );
  }

  /** Makes the instances at `destination`, or all, read their settings again. */
  async refresh(destination?: string): Promise<void> {
    await this.starting;
    await this.member.refresh(destination);
  }

  /** Overrides one setting on the instances at `destination`, or on all, until they restart. */
  async setValue(key: string, value: string, destination?: string): Promise<void> {
    await this.starting;
    await this.member.setValue(key, value, destination);
  }

  /** Takes over the connection of an instance that has been let in to the hub. */
  async accept(socket: Socket): Promise<void> {
    const { hub } = this;
    if (!hub || this.stopping) return void socket.destroy();
    this.hubServer ??= import('./tcp/hub-server.js').then(
      ({ HubServer }) => new HubServer(hub, this.parts.clock, this.parts.log),
    );
    (await this.hubServer).accept(socket);
  }

  /** Never `DOWN`: an app works without the bus. */
  health(): Health {
    return this.member.health();
  }

  stop(): Promise<void> {
    return (this.stopping ??= this.disconnect());
  }

  private async disconnect(): Promise<void> {
    await this.starting;
    await this.member.close();
    await (await this.hubServer)?.close();
  }

  private async connect(): Promise<Transport | undefined> {
    const { member, parts } = this;
    if (this.hub) return this.hub.joinDirectly(member);
    if (this.rabbit.host) {
      const { RabbitTransport } = await import('./rabbit/rabbit-transport.js');
      return new RabbitTransport(this.rabbit, parts.settings.bind(busSettings).destination, member, parts);
    }
    if (parts.settings.get('spring.cloud.config.enabled') === 'false') return undefined;
    const { HubLink } = await import('./tcp/hub-link.js');
    return new HubLink(member, parts);
  }
}
