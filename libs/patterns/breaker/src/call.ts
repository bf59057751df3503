import { AsyncResource } from 'node:async_hooks';
import { format } from 'node:util';
import {
  Cancellation,
  type Clock,
  CodedError,
  codeOf,
  type FailureLog,
  isLogged,
  isOutOfSockets,
  type LineSpan,
  markLogged,
  messageOf,
  timeLimit,
} from '#libs/core';
import type { Circuit } from './circuit.js';
import { BadRequestError, CommandError, type FailureType } from './errors.js';
import type { CommandEvent, CommandMetrics } from './command-metrics.js';
import type { Admission, Ending } from './judge.js';
import type { CommandProperties } from './properties.js';
import { currentRequest, type RequestContext } from './request-context.js';
import type { ThreadPool } from './thread-pool.js';

export type Work<T> = (cancellation: Cancellation) => T | Promise<T>;

export interface RunOptions<T, Fallback = T> {
  /** Answers in place of a call that failed, timed out or was not let through. */
  readonly fallback?: (cause: CommandError) => Fallback | Promise<Fallback>;
  /** Ends the call early. It then rejects with the cancellation's reason, and counts as neither success nor error. */
  readonly cancellation?: Cancellation;
  /** Calls with the same key in one request share one result. See `withRequestContext`. */
  readonly cacheKey?: string;
  /** Marks further errors as the caller's mistake, like `BadRequestError`. */
  readonly isBadRequest?: (error: unknown) => boolean;
  /** Marks a result that is returned as usual, yet counts against the circuit. */
  readonly isFailure?: (result: T) => boolean;
  /** Puts off the timeout until `start` is called, for work such as an upload, whose length is not the service's fault. */
  readonly deferTimeout?: (start: () => void) => void;
  /** Frees a result that arrived after its caller had been answered. */
  readonly discard?: (result: T) => void;
  /** @internal The request's span, where it is not the current one. */
  readonly span?: LineSpan;
  /** @internal The work writes the line for a result that `isFailure` marks, as it can say what is wrong with it. */
  readonly logsResult?: boolean;
}

/** What the calls of one command share. */
export interface CommandContext {
  readonly key: string;
  readonly group: string;
  readonly clock: Clock;
  readonly circuit: Circuit;
  readonly metrics: CommandMetrics;
  readonly failures?: FailureLog;
  properties: CommandProperties;
  /** Hystrix's thread pool or Resilience4j's bulkhead. Undefined if the command has a semaphore of its own. */
  threadPool?: ThreadPool;
  activeFallbacks: number;
}

/** The ways in which a call can end before any fallback, and what each means to the circuit. */
const OUTCOMES = {
  Success: { verdict: 'success', how: 'succeeded' },
  Failure: { verdict: 'error', how: 'failed' },
  Timeout: { verdict: 'error', how: 'timed out' },
  ThreadPoolRejected: { verdict: 'error', how: 'found the thread pool full' },
  SemaphoreRejected: { verdict: 'error', how: 'found the semaphore taken' },
  ShortCircuited: { verdict: 'none', how: 'was short-circuited' },
  BadRequests: { verdict: 'none', how: 'was a bad request' },
  Cancelled: { verdict: 'none', how: 'was cancelled' },
} as const satisfies Partial<Record<CommandEvent, Ending>>;

type Outcome = keyof typeof OUTCOMES;

/** One call on its way: circuit, bulkhead, work under a timeout, fallback. Whatever ends it first decides. */
export class Call<T, Fallback> {
  private readonly properties: CommandProperties;
  private readonly threadPool: ThreadPool | undefined;
  private readonly request: RequestContext | undefined;
  private readonly arrivedMs: number;
  /** Taken now, as the request may have been answered by the time that the call fails. */
  private readonly span: LineSpan | undefined;
  private admission: Admission = 'refused';
  private outcome: Outcome | undefined;
  /** From here on, the time is the service's to answer for. */
  private timedFromMs: number;
  private startedMs = -1;
  private endedMs = -1;
  /** Set while the work holds a place in the bulkhead. */
  private running: Cancellation | undefined;
  private stopTimer: (() => void) | undefined;
  private stopListening: (() => void) | undefined;
  private leaveQueue: (() => void) | undefined;

  constructor(
    private readonly command: CommandContext,
    private readonly work: Work<T>,
    private readonly options: RunOptions<T, Fallback>,
    private readonly resolve: (result: T | Fallback) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.properties = command.properties;
    this.threadPool = command.threadPool;
    this.request = currentRequest();
    this.arrivedMs = this.timedFromMs = command.clock.nowMs();
    this.span = options.span ?? command.failures?.currentSpan();
  }

  start(): void {
    const { command, properties, threadPool, arrivedMs } = this;
    const { cancellation, deferTimeout } = this.options;
    if (cancellation?.reason) return this.cancel(cancellation.reason);

    this.admission = command.circuit.admit(arrivedMs);
    if (this.admission === 'refused') {
      return this.fail('ShortCircuited', 'SHORTCIRCUIT', 'was not called: its circuit is open');
    }

    const place = threadPool?.enter(arrivedMs);
    if (threadPool && place === 'rejected') return this.turnAway(threadPool);
    if (!threadPool && command.metrics.active >= properties.maxConcurrentRequests) {
      const what = `was not called: it is at its limit of ${properties.maxConcurrentRequests} calls at once`;
      return this.fail('SemaphoreRejected', 'REJECTED_SEMAPHORE_EXECUTION', what);
    }

    if (deferTimeout) deferTimeout(() => this.startTimer(command.clock.nowMs()));
    else this.startTimer(arrivedMs);
    this.stopListening = cancellation?.onCancel((reason) => this.cancel(reason));
    if (threadPool && place === 'wait') this.waitIn(threadPool);
    else this.run(arrivedMs);
  }

  private waitIn(pool: ThreadPool): void {
    const { clock } = this.command;
    const maxWaitMs = this.properties.resilience4j?.bulkhead?.maxWaitMs;
    const stopTimer = maxWaitMs === undefined ? undefined : clock.after(maxWaitMs, () => this.turnAway(pool));
    const start = (): void => {
      stopTimer?.();
      this.run(clock.nowMs());
    };
    // Another request's call frees the place. Binding keeps this one's trace and request context.
    const leave = pool.enqueue(AsyncResource.bind(start));
    this.leaveQueue = () => {
      stopTimer?.();
      leave();
    };
  }

  private turnAway({ key }: ThreadPool): void {
    if (this.properties.resilience4j?.bulkhead) {
      this.fail('SemaphoreRejected', 'REJECTED_SEMAPHORE_EXECUTION', `was not called: the bulkhead ${key} is full`);
    } else
      this.fail('ThreadPoolRejected', 'REJECTED_THREAD_EXECUTION', `was not called: the thread pool ${key} is full`);
  }

  private startTimer(nowMs: number): void {
    this.timedFromMs = nowMs;
    const { timeoutEnabled, timeoutMs } = this.properties;
    if (timeoutEnabled && !this.outcome)
      this.stopTimer ??= timeLimit(this.command.clock, timeoutMs, () => this.timeOut());
  }

  private run(nowMs: number): void {
    this.startedMs = nowMs;
    this.command.metrics.workStarted(nowMs);
    const failed = (error: unknown): void => this.workFailed(error);
    try {
      Promise.resolve(this.work((this.running = new Cancellation()))).then((result) => this.workDone(result), failed);
    } catch (error) {
      queueMicrotask(() => failed(error));
    }
  }

  private workDone(result: T): void {
    this.freePlace();
    try {
      if (this.outcome) return this.options.discard?.(result);
      this.end(this.options.isFailure?.(result) ? 'Failure' : 'Success');
    } catch (error) {
      return this.workFailed(error);
    }
    if (this.outcome === 'Failure' && !this.options.logsResult) {
      this.log(`${this.command.key} gave a result that counts as a failure`);
    }
    this.finish(this.endedMs);
    this.resolve(result);
  }

  private workFailed(error: unknown): void {
    this.freePlace();
    if (this.outcome) return;
    if (!this.isBadRequest(error)) {
      const text = error instanceof Error ? messageOf(error) : format(error);
      // A call for which this process had no socket was given up here, and says nothing about the service.
      return this.fail(isOutOfSockets(error) ? 'Cancelled' : 'Failure', 'COMMAND_EXCEPTION', `failed: ${text}`, error);
    }
    this.end('BadRequests');
    this.throwOut(error);
  }

  private isBadRequest(error: unknown): boolean {
    try {
      return error instanceof BadRequestError || this.options.isBadRequest?.(error) === true;
    } catch {
      // A test that cannot read this error has not recognised it.
      return false;
    }
  }

  private timeOut(): void {
    const { timeoutMs, interruptOnTimeout } = this.properties;
    const error = new CommandError('TIMEOUT', this.command.key, `timed out after ${timeoutMs} ms`);
    error.timeoutMs = timeoutMs;
    this.end('Timeout');
    if (interruptOnTimeout) this.interrupt(error);
    this.fallBack(error);
  }

  private cancel(reason: Error): void {
    if (this.outcome) return;
    this.end('Cancelled');
    if (this.properties.interruptOnCancel) this.interrupt(reason);
    this.finish(this.endedMs);
    this.reject(reason);
  }

  /** The place is free at once: a promise cannot be killed, and one that never settles must not keep it for ever. */
  private interrupt(reason: Error): void {
    this.running?.cancel(reason);
    this.freePlace();
  }

  private freePlace(): void {
    if (!this.running) return;
    this.running = undefined;
    this.command.metrics.workEnded();
    this.threadPool?.leave();
  }

  private end(outcome: Outcome): void {
    const { clock, metrics, circuit } = this.command;
    this.outcome = outcome;
    this.endedMs = this.admission === 'refused' ? this.arrivedMs : clock.nowMs();
    this.stopTimer?.();
    this.stopListening?.();
    this.leaveQueue?.();
    metrics.count(outcome, this.endedMs);
    circuit.record(this.admission, OUTCOMES[outcome], this.endedMs - this.timedFromMs, this.endedMs);
  }

  private fail(outcome: Outcome, code: FailureType, what: string, cause?: unknown): void {
    this.end(outcome);
    this.fallBack(new CommandError(code, this.command.key, what, cause));
  }

  private fallBack(cause: CommandError): void {
    const { command, properties } = this;
    const { fallback } = this.options;
    if (!properties.fallbackEnabled) return this.throwOut(cause);
    if (!fallback) return this.throwOut(cause, 'FallbackMissing');
    if (command.activeFallbacks >= properties.fallbackMaxConcurrentRequests) {
      const what = `has no room for another fallback: the limit is ${properties.fallbackMaxConcurrentRequests} at once`;
      return this.throwOut(
        new CommandError('REJECTED_SEMAPHORE_FALLBACK', command.key, what, cause),
        'FallbackRejection',
      );
    }

    const answered = (result: Fallback): void => {
      command.activeFallbacks--;
      this.log(`${cause.message}. Its fallback answered`);
      this.finish(command.clock.nowMs(), 'FallbackSuccess');
      const code = codeOf(cause.cause instanceof CodedError ? cause.cause : cause);
      this.request?.onFallback?.({ kind: 'code', cause: code, group: command.group });
      this.resolve(result);
    };
    const failed = (error: unknown): void => {
      command.activeFallbacks--;
      if (error !== cause) cause.fallbackError = error;
      this.throwOut(cause, 'FallbackFailure');
    };
    command.activeFallbacks++;
    try {
      // A fallback that answers at once gives its permit back at once, so a burst of them is never rejected.
      const result = fallback(cause);
      if (isThenable(result)) result.then(answered, failed);
      else answered(result);
    } catch (error) {
      failed(error);
    }
  }

  private throwOut(error: unknown, fallbackEvent?: CommandEvent): void {
    const nowMs = fallbackEvent === 'FallbackFailure' ? this.command.clock.nowMs() : this.endedMs;
    this.command.metrics.count('ExceptionsThrown', nowMs);
    if (error instanceof CommandError && this.outcome !== 'BadRequests') this.logThrown(error);
    this.finish(nowMs, fallbackEvent);
    this.reject(error);
  }

  /** A command that only hands on the error of an inner one has nothing to add. */
  private logThrown(error: CommandError): void {
    const { code, message, cause, fallbackError } = error;
    if (code === 'REJECTED_SEMAPHORE_FALLBACK') this.log(`${messageOf(cause)}. ${message}`);
    else if (fallbackError !== undefined) this.log(`${message}. Its fallback failed too: ${messageOf(fallbackError)}`);
    else if (!isLogged(cause)) this.log(message);
    markLogged(error);
  }

  private log(line: string): void {
    const { key, failures } = this.command;
    failures?.write(`${key} ${OUTCOMES[this.outcome ?? 'Failure'].how}`, line, this.span);
  }

  private finish(nowMs: number, fallbackEvent?: CommandEvent): void {
    const { key, metrics } = this.command;
    if (fallbackEvent) metrics.count(fallbackEvent, nowMs);
    if (this.startedMs >= 0 && this.properties.percentileEnabled) {
      metrics.recordLatency(this.endedMs - this.startedMs, nowMs - this.arrivedMs, nowMs);
    }
    if (!this.properties.requestLogEnabled) return;
    this.request?.note({
      commandKey: key,
      events: [this.outcome, fallbackEvent].filter((event) => event !== undefined),
      durationMs: nowMs - this.arrivedMs,
    });
  }
}

function isThenable<T>(value: T | Promise<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | undefined)?.then === 'function';
}
