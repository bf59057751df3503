import type { Exit } from '#libs/processes';
import type { Run } from '../supervisor/instance.js';

let nextPid = 100;

/** A process that does what the test tells it. Asked to stop, it takes until `exit()`. */
export class FakeRun implements Run {
  readonly pid = nextPid++;
  alive = true;
  askedToStop = false;
  listen!: () => void;
  private refuse!: (error: Error) => void;
  private end!: (exit: Exit) => void;
  readonly serving = new Promise<void>((resolve, reject) => ([this.listen, this.refuse] = [resolve, reject]));
  readonly exited = new Promise<Exit>((resolve) => (this.end = resolve));

  exit(code: number | null): void {
    this.alive = false;
    this.refuse(new Error('it did not start\n  Port 1 is taken'));
    this.end({ code, signal: code === null ? 'SIGKILL' : null });
  }

  stop(): void {
    this.askedToStop = true;
  }

  kill(): void {
    this.exit(null);
  }
}

export const settled = () => new Promise(setImmediate);
