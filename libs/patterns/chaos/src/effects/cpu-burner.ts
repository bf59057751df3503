import type { Clock } from '#libs/core';

/** Between slices the event loop turns, so the actuator answers however much work waits. */
const SLICE_MS = 10;

interface Job {
  leftMs: number;
  readonly done: () => void;
}

/** Keeps the process's one thread busy for one request after another, as slow code would. */
export class CpuBurner {
  private readonly jobs = new Set<Job>();
  private isBurning = false;

  constructor(private readonly clock: Pick<Clock, 'nowMs'>) {}

  /** Returns the function that calls the job off. */
  burn(burnMs: number, done: () => void): () => void {
    const job = { leftMs: burnMs, done };
    this.jobs.add(job);
    if (!this.isBurning) setImmediate(() => this.slice());
    this.isBurning = true;
    return () => void this.jobs.delete(job);
  }

  private slice(): void {
    const [job] = this.jobs;
    this.isBurning = job !== undefined;
    if (!job) return;
    const untilMs = this.clock.nowMs() + Math.min(SLICE_MS, job.leftMs);
    while (this.clock.nowMs() < untilMs);
    job.leftMs -= SLICE_MS;
    setImmediate(() => this.slice());
    if (job.leftMs > 0) return;
    this.jobs.delete(job);
    job.done();
  }
}
