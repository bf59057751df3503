import type { Clock, FailureLog, Live, PoolUse } from '#libs/core';
import { Call, type CommandContext, type RunOptions, type Work } from './call.js';
import { Circuit, type CircuitState, type Transition } from './circuit.js';
import { CommandMetrics, type EventCounts } from './command-metrics.js';
import type { CommandProperties } from './properties.js';
import { currentRequest, noRequestContext } from './request-context.js';
import { type AmendRules, commandRules, type Rule } from './rules.js';
import { commandEvent, type StreamEvent } from './stream/events.js';
import type { ThreadPool } from './thread-pool.js';

const NO_OPTIONS = {};

/** One kind of call to something that can fail, with its own circuit and metrics. `Breakers.command` makes it. */
export class Command {
  /** @internal Set by a declared client, whose own retry step then serves a `@HystrixCommand` of this key too. */
  callsService = false;
  private readonly context: CommandContext;

  /** @internal */
  constructor(
    readonly key: string,
    readonly group: string,
    properties: Live<CommandProperties>,
    clock: Clock,
    threadPoolOf: (properties: CommandProperties) => ThreadPool | undefined,
    onTransition: (transition: Transition) => void,
    private readonly amendRules?: AmendRules,
    failures?: FailureLog,
  ) {
    const circuit = new Circuit(properties.current, clock.nowMs(), onTransition);
    const metrics = new CommandMetrics(Math.floor(clock.nowMs()));
    this.context = {
      key,
      group,
      clock,
      circuit,
      metrics,
      failures,
      properties: properties.current,
      activeFallbacks: 0,
    };
    const configure = (current: CommandProperties): void => {
      this.context.properties = current;
      this.context.threadPool = threadPoolOf(current);
      metrics.configure(current);
      circuit.configure(current, clock.nowMs());
    };
    configure(properties.current);
    properties.onChange(configure);
  }

  get state(): CircuitState {
    return this.context.circuit.state(this.context.clock.nowMs());
  }

  /** The values in force, after settings, code and defaults have been weighed. */
  get properties(): CommandProperties {
    return this.context.properties;
  }

  /** @internal */
  get clock(): Clock {
    return this.context.clock;
  }

  /** @internal How often each thing has happened since the process started. */
  get totals(): Readonly<EventCounts> {
    return this.context.metrics.totals;
  }

  /** Rejects with a `CommandError` unless a fallback answers. A bad request's error comes through as it is. */
  run<T, Fallback = never>(
    work: Work<T>,
    options: RunOptions<T, Fallback> = NO_OPTIONS,
  ): Promise<NoInfer<T | Fallback>> {
    const { cacheKey } = options;
    if (cacheKey === undefined || !this.context.properties.requestCacheEnabled) return this.call(work, options);

    const request = currentRequest();
    if (!request) return Promise.reject(noRequestContext(`The cache key of ${this.key}`));
    const cache = request.slot(this, () => new Map<string, Promise<T | Fallback>>());
    let result = cache.get(cacheKey);
    if (result) {
      this.context.metrics.count('ResponsesFromCache', this.context.clock.nowMs());
      if (this.properties.requestLogEnabled) {
        request.note({ commandKey: this.key, events: ['ResponsesFromCache'], durationMs: 0 });
      }
    } else cache.set(cacheKey, (result = this.call(work, options)));
    return result;
  }

  /** Drops a result from the current request's cache, for use after a write. */
  forget(cacheKey: string): void {
    currentRequest()
      ?.slot(this, () => new Map<string, unknown>())
      .delete(cacheKey);
  }

  /** @internal Counts calls that a collapser folded into one run of this command. */
  countCollapsed(calls: number): void {
    this.context.metrics.count('CollapsedRequests', this.context.clock.nowMs(), calls);
  }

  /** @internal */
  rules(): Rule[] {
    const own = commandRules(this.key, this.properties, this.context.threadPool);
    return this.amendRules?.(own, this.properties) ?? own;
  }

  /** @internal Of its thread pool or its semaphore. `used` is the most at once in the last `forMs`. */
  bulkheadUse(forMs: number): PoolUse {
    const { threadPool, metrics, properties, clock } = this.context;
    if (threadPool) return threadPool.use(forMs);
    const used = metrics.mostActiveIn(forMs, clock.nowMs());
    return { name: this.key, used, size: properties.maxConcurrentRequests, waiting: 0 };
  }

  /** @internal Closes the circuit and clears its health counts. The metrics stay. */
  reset(): void {
    this.context.circuit.close('it was reset', this.context.clock.nowMs());
  }

  /** @internal This command's event in `hystrix.stream`. */
  snapshot(): StreamEvent {
    return commandEvent(this.context, this.group);
  }

  private call<T, Fallback>(work: Work<T>, options: RunOptions<T, Fallback>): Promise<T | Fallback> {
    return new Promise((resolve, reject) => new Call(this.context, work, options, resolve, reject).start());
  }
}
