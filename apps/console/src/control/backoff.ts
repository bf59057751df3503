import { type Clock, codeOf } from '#libs/core';

/** The first pause is short, for an app that was only not ready. The last is kept from then on. */
const PAUSES_MS = [3000, 30_000, 300_000];

/** Whether a request failed on what was sent back: a huge page, or something other than HTTP. */
export const isStrangeReply = (error: unknown): boolean => /^(REPLY_TOO_LARGE$|HPE_)/.test(codeOf(error));

/**
 * When to ask an instance again for something that it does not have. Anything may register, and each question to a
 * service without an actuator is a line in its log and a request in its figures.
 */
export class Backoff {
  private refusals = 0;
  private dueAtMs = -Infinity;
  private registeredAtEpochMs: number | undefined;

  constructor(private readonly clock: Clock) {}

  get isDue(): boolean {
    return this.clock.nowMs() >= this.dueAtMs;
  }

  /** The instance answered, but not with what was asked for. */
  refused(): void {
    this.dueAtMs = this.clock.nowMs() + (PAUSES_MS[Math.min(this.refusals++, PAUSES_MS.length - 1)] ?? 0);
  }

  /** It had what was asked for, or nothing listens there, so that what comes next is another process. */
  reset(): void {
    this.refusals = 0;
    this.askAgain();
  }

  /** Allows one question now. The pauses do not start over. */
  askAgain(): void {
    this.dueAtMs = -Infinity;
  }

  /** An instance that has registered anew may be a new version of itself. */
  follow(registeredAtEpochMs: number | undefined): void {
    if (registeredAtEpochMs !== undefined && registeredAtEpochMs !== this.registeredAtEpochMs) this.askAgain();
    this.registeredAtEpochMs = registeredAtEpochMs;
  }
}
