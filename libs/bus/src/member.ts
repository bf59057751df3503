import { randomUUID } from 'node:crypto';
import { type Settings, SettingsError } from '#libs/config';
import { type Clock, CodedError, type Health, type Live, type Logger, messageOf } from '#libs/core';
import type { z } from 'zod';
import { busSettings } from './bus-settings.js';
import { destinationOf, isAddressedTo } from './destination.js';
import {
  ACK,
  busEvent,
  type BusEvent,
  ENVIRONMENT_CHANGE,
  MAX_NAME_LENGTH,
  type Order,
  REFRESH,
  SPRING_PACKAGE,
} from './events.js';
import { Journal } from './journal.js';
import type { Receiver, Transport } from './transport.js';

const REFRESH_RETRY_MS = 2000;

export interface MemberParts {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly log: Logger;
}

/** One instance's conduct on the bus, whatever carries the events: what it sends, acts on and confirms. */
export class Member implements Receiver {
  readonly journal = new Journal();
  /** Without one, the instance is alone on its bus. */
  transport: Transport | undefined;
  private link: { where: string } | { problem: string } | undefined;
  private readonly options: Live<z.infer<typeof busSettings.schema>>;
  private cancelRetry: (() => void) | undefined;

  constructor(
    public id: string,
    private readonly parts: MemberParts,
  ) {
    this.options = parts.settings.watch(busSettings);
  }

  health(): Health {
    return { status: this.link && 'where' in this.link ? 'UP' : 'UNKNOWN', details: { id: this.id, ...this.link } };
  }

  /** The others are told even if this instance's own refresh fails, since their files may be fine. */
  async refresh(destination?: string): Promise<void> {
    const order: Order = { type: REFRESH, ...this.envelope(destination) };
    this.journal.add(order);
    const outcomes = await Promise.allSettled([this.send(order), this.obey(order)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** A value that this instance refuses is not passed on. */
  async setValue(key: string, value: string, destination?: string): Promise<void> {
    const order: Order = { type: ENVIRONMENT_CHANGE, ...this.envelope(destination), values: { [key]: value } };
    const isForSelf = this.isForSelf(order);
    if (isForSelf) await this.act(order);
    this.journal.add(order);
    await this.send(order);
    if (isForSelf) this.confirm(order);
  }

  onMessage(message: unknown): void {
    const { log } = this.parts;
    const { data: event } = busEvent.safeParse(message);
    if (!event) return log.debug('Ignored a message that is not a refresh, a busenv or an ack');
    if (event.type === ACK) {
      this.journal.confirm(event);
      if (this.options.current.trace.enabled) log.info(`${event.originService} has acted on event ${event.ackId}`);
    } else if (this.journal.add(event) && event.originService !== this.id) {
      this.obey(event).catch((error) => this.keepLastGood(error));
    }
  }

  /** The files may have changed while the instance could not hear, or before it first joined. */
  onConnected(where: string): void {
    this.link = { where };
    this.parts.log.info(`Joined the bus at ${where} as ${this.id}`);
    if (this.options.current.refresh.enabled) this.reload().catch((error) => this.keepLastGood(error));
  }

  onDisconnected(problem: string): void {
    if (!this.link || 'where' in this.link) this.parts.log.warn(`Off the bus, and trying again: ${problem}`);
    this.link = { problem };
  }

  async close(): Promise<void> {
    this.cancelRetry?.();
    await this.transport?.close();
  }

  private envelope(destination?: string): Omit<Order, 'type' | 'values'> {
    const destinationService = destinationOf(destination);
    if (destinationService.length > MAX_NAME_LENGTH) {
      throw new CodedError('BAD_DESTINATION', `A destination may be at most ${MAX_NAME_LENGTH} characters long`);
    }
    return { timestamp: this.parts.clock.epochMs(), originService: this.id, destinationService, id: randomUUID() };
  }

  private isForSelf({ type, destinationService }: Order): boolean {
    const { refresh, env } = this.options.current;
    if (type === ENVIRONMENT_CHANGE) return env.enabled && isAddressedTo(destinationService, this.id);
    // A changed file is announced under its own name, which differs from the app's when the app borrows it.
    const borrowed = this.parts.settings.get('spring.cloud.config.name')?.split(',') ?? [];
    const isBorrowed = borrowed.some((name) => destinationService === destinationOf(name.trim()));
    return refresh.enabled && (isBorrowed || isAddressedTo(destinationService, this.id));
  }

  private async obey(order: Order): Promise<void> {
    if (!this.isForSelf(order)) return;
    await this.act(order);
    this.confirm(order);
  }

  private async act(order: Order): Promise<void> {
    if (order.type === REFRESH) return this.reload();
    // `set` takes effect before it returns, so events are applied in the order in which they came.
    await Promise.all(Object.entries(order.values).map(([key, value]) => this.parts.settings.set(key, value)));
    this.parts.log.info(`Set by ${order.originService}: ${Object.keys(order.values).join(', ')}`);
  }

  private async reload(): Promise<void> {
    const { settings, clock, log } = this.parts;
    this.cancelRetry?.();
    try {
      const changed = await settings.refresh();
      if (changed.length > 0) log.info(`Refreshed: ${changed.join(', ')}`);
    } catch (error) {
      // No second event comes when the config server is back, so the refresh stays owed.
      if (error instanceof SettingsError && error.code === 'CONFIG_UNAVAILABLE') {
        this.cancelRetry?.();
        this.cancelRetry = clock.after(
          REFRESH_RETRY_MS,
          () => void this.reload().catch((again) => log.debug(messageOf(again))),
        );
      }
      throw error;
    }
  }

  private confirm({ type, id: ackId, destinationService: ackDestinationService }: Order): void {
    if (!this.options.current.ack.enabled) return;
    const ack = {
      type: ACK,
      ...this.envelope(),
      ackId,
      ackDestinationService,
      event: `${SPRING_PACKAGE}.${type}`,
    } as const;
    this.journal.confirm(ack);
    this.send(ack).catch((error) => this.parts.log.debug(messageOf(error)));
  }

  private async send(event: BusEvent): Promise<void> {
    try {
      if (this.link && 'problem' in this.link) throw new Error(this.link.problem);
      await this.transport?.publish(event);
    } catch (cause) {
      throw new CodedError('BUS_UNAVAILABLE', `The event reached no other instance: ${messageOf(cause)}`, { cause });
    }
  }

  private keepLastGood(error: unknown): void {
    this.parts.log.error(`Keeping the last good settings. ${messageOf(error)}`);
  }
}
