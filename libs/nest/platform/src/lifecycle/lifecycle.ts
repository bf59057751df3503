import { Injectable } from '@nestjs/common';
import { Cancellation } from '#libs/core';

/** The two moments in an app's life for which Nest has no hook. */
@Injectable()
export class Lifecycle {
  /** Cancelled when shutdown begins. End open streams then, or shutdown waits for them. */
  readonly stopping = new Cancellation();
  /** @internal */
  readonly listeningTasks: ((port: number) => void)[] = [];
  /** @internal What `Platform.onShutdown` was given, the latest first. */
  readonly shutdownTasks: (() => unknown)[] = [];

  /** Runs once the app listens. */
  onListening(task: (port: number) => void): void {
    this.listeningTasks.push(task);
  }
}
