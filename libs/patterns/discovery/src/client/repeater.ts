import { Cancellation, type Clock } from '#libs/core';

/** Runs a step over and over, one run at a time. Each run says how long to wait for the next, and must not throw. */
export class Repeater {
  private readonly stopped = new Cancellation();
  private running: Promise<void> | undefined;
  private cancelWait: (() => void) | undefined;
  private wanted = false;

  constructor(
    private readonly clock: Clock,
    private readonly step: (stopped: Cancellation) => Promise<number>,
  ) {}

  /** Runs the step at once, or straight after the run in progress. */
  runNow(): void {
    if (this.stopped.reason) return;
    this.cancelWait?.();
    this.wanted = this.running !== undefined;
    this.running ??= this.step(this.stopped).then((delayMs) => {
      this.running = undefined;
      if (this.wanted || delayMs === 0) this.runNow();
      else if (!this.stopped.reason) this.cancelWait = this.clock.after(delayMs, () => this.runNow());
    });
  }

  /** Resolves once the run in progress has ended. */
  async stop(): Promise<void> {
    this.stopped.cancel(new Error('Stopped'));
    this.cancelWait?.();
    await this.running;
  }
}
