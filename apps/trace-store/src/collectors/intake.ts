import { type Health, type Logger, messageOf } from '#libs/core';
import { decodeUnlabelled } from '../ingest/decode-message.js';
import type { SpanStore } from '../span-store.js';

export type StopCollecting = () => Promise<void>;

/** Where one broker's messages enter the store, and how that is going. */
export class Intake {
  private problem: string | undefined = 'Not connected yet';
  private told: 'nothing' | 'connected' | 'problem' = 'nothing';
  private messages = 0;
  private droppedMessages = 0;
  private lastRefusal: string | undefined;

  constructor(
    private readonly where: string,
    private readonly store: SpanStore,
    private readonly log: Logger,
  ) {}

  /** Never fails: a bad message would only be delivered again, and hold up those behind it. */
  async take(body: Buffer): Promise<void> {
    this.messages++;
    try {
      this.store.add(await decodeUnlabelled(body));
    } catch (error) {
      this.lastRefusal = messageOf(error);
      if (this.droppedMessages++ > 0) return;
      this.log.warn(`Dropped a message from ${this.where}, and health counts any more: ${this.lastRefusal}`);
    }
  }

  connected(): void {
    if (this.told !== 'connected') this.log.info(`Collecting spans from ${this.where}`);
    this.told = 'connected';
    this.problem = undefined;
  }

  lost(error: unknown): void {
    this.problem = messageOf(error);
    // A broker that has never answered may only be late.
    const level = this.told === 'connected' ? 'warn' : 'info';
    if (this.told !== 'problem') this.log[level](`Waiting for ${this.where}: ${this.problem}`);
    this.told = 'problem';
  }

  /** Never `DOWN`: the store still answers, and takes spans over HTTP. */
  health(): Health {
    const { where, messages, droppedMessages, lastRefusal, problem } = this;
    const details = { where, messages, droppedMessages, lastRefusal, error: problem };
    return { status: problem === undefined ? 'UP' : 'UNKNOWN', details };
  }
}
