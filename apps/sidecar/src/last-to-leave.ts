import { Injectable, type OnModuleDestroy } from '@nestjs/common';

/**
 * Keeps the local addresses open until a program that the launcher runs has ended. On its way out a program still
 * commits to its database, and its SDK sends the last spans.
 */
@Injectable()
export class LastToLeave implements OnModuleDestroy {
  private programEnded: Promise<void> | undefined;

  constructor() {
    if (!process.connected) return;
    let onEnd = (): void => {};
    process.on('message', (message) => {
      if (message === 'program-started') this.programEnded = new Promise((resolve) => (onEnd = resolve));
      if (message === 'program-ended') onEnd();
    });
    process.on('disconnect', () => onEnd());
  }

  /** The lease is gone by now, and the last request answered. The launcher takes the message as its cue to stop the program. */
  async onModuleDestroy(): Promise<void> {
    if (this.programEnded && process.connected) process.send?.({ type: 'drained' }, undefined, undefined, () => {});
    await this.programEnded;
  }
}
