import { randomUUID } from 'node:crypto';
import type { ClientProxy } from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import { type Settings, SettingsError } from '#libs/config';
import { type Clock, CodedError, type Health, type Logger, messageOf } from '#libs/core';
import { busSettings } from './bus-settings.js';
import { destinationOf, isAddressedTo } from './destination.js';
import { ACK, ENVIRONMENT_CHANGE, MAX_NAME_LENGTH, REFRESH, SPRING_PACKAGE } from './events.js';
import type { AckEvent, BusEvent, ChangeEvent } from './events.js';
import { Journal } from './journal.js';
import type { LinkState } from './transport.js';

const REFRESH_RETRY_MS = 2000;

export interface BusOptions {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly log: Logger;
}

/** The rules of one node of the bus, whatever carries the events: what it emits, acts on and acknowledges. */
export class BusNode {
  readonly journal = new Journal();
  /** Without one, the node is alone on its bus. */
  client: ClientProxy | undefined;
  private link: LinkState | undefined;
  private readonly switches;
  private cancelRetry: (() => void) | undefined;

  constructor(
    public id: string,
    private readonly options: BusOptions,
  ) {
    this.switches = options.settings.watch(busSettings);
  }

  health(): Health {
    return { status: this.link && 'where' in this.link ? 'UP' : 'UNKNOWN', details: { id: this.id, ...this.link } };
  }

  /** The others are told even if this instance's own refresh fails, since their files may be fine. */
  async refresh(destination?: string): Promise<void> {
    const event: ChangeEvent = { type: REFRESH, ...this.envelope(destination) };
    this.journal.add(event);
    const outcomes = await Promise.allSettled([this.emit(event), this.handle(event)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** A value that this instance refuses is not passed on. */
  async setValue(key: string, value: string, destination?: string): Promise<void> {
    const event: ChangeEvent = { type: ENVIRONMENT_CHANGE, ...this.envelope(destination), values: { [key]: value } };
    const isForSelf = this.isForSelf(event);
    if (isForSelf) await this.apply(event);
    this.journal.add(event);
    await this.emit(event);
    if (isForSelf) this.acknowledge(event);
  }

  receive(event: ChangeEvent): void {
    const isNew = this.journal.add(event) && event.originService !== this.id;
    if (isNew) this.handle(event).catch((error) => this.keepLastGood(error));
  }

  recordAck(ack: AckEvent): void {
    this.journal.confirm(ack);
    if (this.switches.current.trace.enabled)
      this.options.log.info(`${ack.originService} has acted on event ${ack.ackId}`);
  }

  onLink(link: LinkState): void {
    const { log } = this.options;
    const wasOff = this.link !== undefined && 'problem' in this.link;
    this.link = link;
    if ('where' in link) {
      log.info(`Joined the bus at ${link.where} as ${this.id}`);
      // The files may have changed while the instance could not hear, or before it first joined.
      if (this.switches.current.refresh.enabled) this.reload().catch((error) => this.keepLastGood(error));
    } else if (!wasOff) log.warn(`Off the bus, and trying again: ${link.problem}`);
  }

  close(): void {
    this.cancelRetry?.();
  }

  private envelope(destination?: string): Omit<BusEvent, 'type'> {
    const destinationService = destinationOf(destination);
    if (destinationService.length > MAX_NAME_LENGTH) {
      throw new CodedError('BAD_DESTINATION', `A destination may be at most ${MAX_NAME_LENGTH} characters long`);
    }
    return { timestamp: this.options.clock.epochMs(), originService: this.id, destinationService, id: randomUUID() };
  }

  private isForSelf({ type, destinationService }: ChangeEvent): boolean {
    const { refresh, env } = this.switches.current;
    if (type === ENVIRONMENT_CHANGE) return env.enabled && isAddressedTo(destinationService, this.id);
    // A changed file is announced under its own name, which differs from the app's when the app borrows it.
    const borrowed = this.options.settings.get('spring.cloud.config.name')?.split(',') ?? [];
    const isBorrowed = borrowed.some((name) => destinationService === destinationOf(name.trim()));
    return refresh.enabled && (isBorrowed || isAddressedTo(destinationService, this.id));
  }

  private async handle(event: ChangeEvent): Promise<void> {
    if (!this.isForSelf(event)) return;
    await this.apply(event);
    this.acknowledge(event);
  }

  private async apply(event: ChangeEvent): Promise<void> {
    if (event.type === REFRESH) return this.reload();
    // `set` takes effect before it returns, so events are applied in the order in which they came.
    await Promise.all(Object.entries(event.values).map(([key, value]) => this.options.settings.set(key, value)));
    this.options.log.info(`Set by ${event.originService}: ${Object.keys(event.values).join(', ')}`);
  }

  private async reload(): Promise<void> {
    const { settings, clock, log } = this.options;
    this.cancelRetry?.();
    try {
      const changed = await settings.refresh();
      if (changed.length > 0) log.info(`Refreshed: ${changed.join(', ')}`);
    } catch (error) {
      // No second event comes when the config server is back, so the refresh stays owed.
      if (error instanceof SettingsError && error.code === 'CONFIG_UNAVAILABLE') {
        const retry = (): void => void this.reload().catch((again) => log.debug(messageOf(again)));
        this.cancelRetry?.();
        this.cancelRetry = clock.after(REFRESH_RETRY_MS, retry);
      }
      throw error;
    }
  }

  private acknowledge({ type, id: ackId, destinationService: ackDestinationService }: ChangeEvent): void {
    if (!this.switches.current.ack.enabled) return;
    const event = `${SPRING_PACKAGE}.${type}`;
    const ack: AckEvent = { type: ACK, ...this.envelope(), ackId, ackDestinationService, event };
    this.journal.confirm(ack);
    this.emit(ack).catch((error) => this.options.log.debug(messageOf(error)));
  }

  private async emit(event: BusEvent): Promise<void> {
    try {
      if (this.client) await lastValueFrom(this.client.emit(event.type, event));
    } catch (cause) {
      throw new CodedError('BUS_UNAVAILABLE', `The event reached no other instance: ${messageOf(cause)}`, { cause });
    }
  }

  private keepLastGood(error: unknown): void {
    this.options.log.error(`Keeping the last good settings. ${messageOf(error)}`);
  }
}
