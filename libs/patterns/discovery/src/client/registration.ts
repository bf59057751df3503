import { isDeepStrictEqual } from 'node:util';
import { Cancellation, type Clock, type Logger, messageOf } from '#libs/core';
import { idOf, type InstanceInfo, leasePath } from '../protocol/instance-info.js';
import { writeInstance } from '../protocol/write-instance.js';
import type { RegistryLink } from './registry-link.js';
import { Repeater } from './repeater.js';

interface RegistrationOptions {
  readonly link: RegistryLink;
  /** The record as it should be now. It is asked for before each heartbeat, and registered again if it differs. */
  readonly describe: () => Promise<InstanceInfo>;
  readonly intervalMs: () => number;
  /** Asked before each heartbeat. True drops it, as a broken network would. */
  readonly losesHeartbeat?: () => boolean;
  readonly clock: Clock;
  readonly log: Logger;
}

const LEAVING_LIMIT_MS = 3000;

/** An app's own lease: takes it, renews it, takes it again when the registry has lost it, and gives it back. */
export class Registration {
  /** The record last sent. The registry may have it even if no answer came back. */
  private sent: InstanceInfo | undefined;
  private accepted = false;
  private dirtyTimestamp = 0;
  private failures = 0;
  /** A stop lets the call in flight end first, lest a late registration overtake the cancellation. */
  private readonly abandoned = new Cancellation();
  private readonly repeater: Repeater;

  constructor(private readonly options: RegistrationOptions) {
    this.repeater = new Repeater(options.clock, (stopped) => this.step(stopped));
  }

  get registered(): boolean {
    return this.accepted;
  }

  renewNow(): void {
    this.repeater.runNow();
  }

  async stop({ cancelLease }: { cancelLease: boolean }): Promise<void> {
    const { clock, log } = this.options;
    const callOff = clock.after(LEAVING_LIMIT_MS, () => this.abandoned.cancel(new Error('the registry is too slow')));
    const leaving = this.repeater.stop().then(() => (cancelLease ? this.cancel() : undefined));
    try {
      await Promise.race([leaving, new Promise((_, reject) => this.abandoned.onCancel(reject))]);
    } catch (error) {
      log.info(`The lease was not cancelled, and will run out instead: ${messageOf(error)}`);
    } finally {
      callOff();
    }
  }

  private async step(stopped: Cancellation): Promise<number> {
    const { link, describe, intervalMs, losesHeartbeat, log } = this.options;
    if (this.accepted && losesHeartbeat?.()) return intervalMs();
    try {
      const wanted = await describe();
      const current = this.accepted && isDeepStrictEqual(wanted, this.sent) && (await this.renew(wanted));
      if (!current && !stopped.reason) await this.register(wanted);
      this.failures = 0;
      return intervalMs();
    } catch (error) {
      log.debug(`Could not renew the lease: ${messageOf(error)}`);
      return Math.min(link.retryDelayMs(++this.failures), intervalMs());
    }
  }

  private async renew(info: InstanceInfo): Promise<boolean> {
    const path = `${leasePath(info.app, idOf(info))}?status=${info.status}&lastDirtyTimestamp=${this.dirtyTimestamp}`;
    const call = { method: 'PUT', path, expected: [200, 404], cancellation: this.abandoned } as const;
    // A registry that hangs must leave time to reach the next one before the lease ends.
    const timeoutMs = Math.min(Math.max((info.leaseInfo.durationInSecs * 1000) / 3, 1000), 10_000);
    return (await this.options.link.call({ ...call, timeoutMs })).status === 200;
  }

  private async register(info: InstanceInfo): Promise<void> {
    const { link, clock, log } = this.options;
    if (this.sent && (this.sent.app !== info.app || idOf(this.sent) !== idOf(info))) await this.cancel();
    this.sent = info;
    this.accepted = false;
    this.dirtyTimestamp = Math.max(clock.epochMs(), this.dirtyTimestamp + 1);
    const stamps = { lastDirtyTimestamp: this.dirtyTimestamp, lastUpdatedTimestamp: this.dirtyTimestamp };
    const body = { instance: writeInstance({ ...info, ...stamps }) };
    const path = `apps/${encodeURIComponent(info.app)}`;
    await link.call({ method: 'POST', path, body, expected: [204], cancellation: this.abandoned });
    this.accepted = true;
    log.info(`Registered as ${idOf(info)}, ${info.status}`);
  }

  private async cancel(): Promise<void> {
    if (!this.sent) return;
    const path = leasePath(this.sent.app, idOf(this.sent));
    await this.options.link.call({ method: 'DELETE', path, expected: [200, 404], cancellation: this.abandoned });
    this.sent = undefined;
    this.accepted = false;
  }
}
