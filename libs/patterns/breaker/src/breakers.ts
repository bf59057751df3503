import type { ServerResponse } from 'node:http';
import { Settings, type SettingsView } from '#libs/config';
import { type Clock, type FailureLog, type Logger, silentLogger, systemClock } from '#libs/core';
import type { Transition } from './circuit.js';
import { Collapser, type CollapserOptions } from './collapser.js';
import { Command } from './command.js';
import {
  checkHystrixSettings,
  collapserProperties,
  commandProperties,
  streamSection,
  threadPoolProperties,
  type ThreadPoolValues,
} from './hystrix-settings.js';
import type { CommandProperties } from './properties.js';
import { checkResilience4jSettings } from './resilience4j/instances.js';
import { precedenceLines } from './resilience4j/precedence.js';
import { bulkheadPlaces, heldState, NO_BULKHEAD, readParts, withParts } from './resilience4j/read-parts.js';
import type { Resilience4jParts } from './resilience4j/parts.js';
import type { AmendRules } from './rules.js';
import type { StreamEvent } from './stream/events.js';
import { MetricsStream } from './stream/metrics-stream.js';
import { ThreadPool } from './thread-pool.js';

/** Values set here rank below `hystrix.command.<key>.*` and above `hystrix.command.default.*`. */
export interface CommandOptions extends Partial<CommandProperties> {
  /** Usually the service that is called. It names the thread pool too. The command's key unless set. */
  readonly group?: string;
  /** Sizes for the command's thread pool, if this command is the first to use it. */
  readonly threadPool?: ThreadPoolValues;
  /** @internal More values set in code, worked out again on each refresh. */
  readonly derived?: (settings: SettingsView) => Partial<CommandProperties>;
  /** @internal Values that rank below `hystrix.command.default.*` as well, worked out again on each refresh. */
  readonly defaults?: (settings: SettingsView, parts?: Resilience4jParts) => Partial<CommandProperties>;
  /** @internal As Spring Cloud's `CircuitBreaker`: Resilience4j's circuit and timeout even if no setting names it, and no retry. */
  readonly resilience4jDefaults?: boolean;
  /** @internal */
  readonly amendRules?: AmendRules;
}

export interface StateChange extends Transition {
  readonly commandKey: string;
  readonly group: string;
  readonly epochMs: number;
}

interface BreakersOptions {
  readonly settings?: Settings;
  readonly clock?: Clock;
  readonly log?: Logger;
  /** @internal */
  readonly failures?: FailureLog;
}

const KEPT_STATE_CHANGES = 200;
const ANNOUNCE_EVERY_MS = 500;

/** The commands, thread pools and collapsers of one process, and their metrics stream. */
export class Breakers {
  private readonly settings: Settings;
  private readonly clock: Clock;
  private readonly log: Logger;
  private readonly failures: FailureLog | undefined;
  private readonly commandsByKey = new Map<string, Command>();
  private readonly threadPools = new Map<string, ThreadPool>();
  private readonly bulkheads = new Map<string, ThreadPool>();
  private readonly collapsers = new Map<string, { snapshot(): StreamEvent }>();
  private readonly listeners = new Set<(change: StateChange) => void>();
  private readonly changes: StateChange[] = [];
  private readonly metricsStream: MetricsStream;
  private stopAnnouncing: (() => void) | undefined;

  constructor(options: BreakersOptions = {}) {
    const { settings = Settings.of({}), clock = systemClock, log = silentLogger, failures } = options;
    this.settings = settings;
    this.clock = clock;
    this.log = log;
    this.failures = failures;
    settings.check(checkHystrixSettings);
    settings.check(checkResilience4jSettings);
    const precedence = settings.derive(precedenceLines);
    const tell = (lines: readonly string[]): void => lines.forEach((line) => log.info(line));
    tell(precedence.current);
    precedence.onChange(tell);
    this.metricsStream = new MetricsStream(() => this.snapshot(), settings.watch(streamSection), clock);
  }

  /** The command with this key. Only the first call for a key reads `options`. */
  command(key: string, options: CommandOptions = {}): Command {
    let command = this.commandsByKey.get(key);
    if (command) return command;

    const { group = key, threadPool, derived, defaults, resilience4jDefaults = false, amendRules, ...inCode } = options;
    const properties = this.settings.derive((view) => {
      const parts = readParts(view, [key, group], resilience4jDefaults);
      const own = { ...(resilience4jDefaults && NO_BULKHEAD), ...inCode, ...derived?.(view) };
      const ofHystrix = commandProperties(view, key, own, {
        ...defaults?.(view, parts),
        ...(parts && heldState(parts)),
      });
      return parts ? withParts(ofHystrix, parts) : ofHystrix;
    });
    const threadPoolOf = ({
      resilience4j,
      isolationStrategy,
      threadPoolKey,
    }: CommandProperties): ThreadPool | undefined => {
      if (resilience4j?.bulkhead) return this.bulkhead(resilience4j.bulkhead.name);
      return isolationStrategy === 'THREAD' ? this.threadPool(threadPoolKey ?? group, threadPool) : undefined;
    };
    const announce = (transition: Transition): void =>
      this.announce({ commandKey: key, group, ...transition, epochMs: this.clock.epochMs() });
    command = new Command(key, group, properties, this.clock, threadPoolOf, announce, amendRules, this.failures);
    this.commandsByKey.set(key, command);
    // Reading a state brings it up to date, so a circuit that opens after its last call is announced on time too.
    this.stopAnnouncing ??= this.clock.every(ANNOUNCE_EVERY_MS, () => this.commandsByKey.forEach(({ state }) => state));
    return command;
  }

  commands(): Command[] {
    return [...this.commandsByKey.values()];
  }

  /** The collapser with this key. Only the first call for a key reads `options`. */
  collapser<Argument, Result>(key: string, options: CollapserOptions<Argument, Result>): Collapser<Argument, Result> {
    if (!this.collapsers.has(key)) {
      const properties = this.settings.derive((view) => collapserProperties(view, key, options));
      this.collapsers.set(key, new Collapser(key, options, properties, this.clock));
    }
    return this.collapsers.get(key) as Collapser<Argument, Result>;
  }

  /** Returns the function that stops listening. */
  onStateChange(listener: (change: StateChange) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** The latest changes of state, oldest first. */
  stateChanges(): StateChange[] {
    return [...this.changes];
  }

  /** @internal One round of `hystrix.stream`. */
  snapshot(): StreamEvent[] {
    const all = [...this.commandsByKey.values(), ...this.threadPools.values(), ...this.collapsers.values()];
    return all.map((each) => each.snapshot());
  }

  /** Answers a request for `hystrix.stream`. */
  stream(response: ServerResponse): void {
    this.metricsStream.serve(response);
  }

  close(): void {
    this.stopAnnouncing?.();
    this.metricsStream.close();
  }

  private threadPool(key: string, inCode: ThreadPoolValues | undefined): ThreadPool {
    let pool = this.threadPools.get(key);
    if (!pool) {
      const properties = this.settings.derive((view) => threadPoolProperties(view, key, inCode));
      this.threadPools.set(key, (pool = new ThreadPool(key, properties, this.clock)));
    }
    return pool;
  }

  private bulkhead(name: string): ThreadPool {
    let pool = this.bulkheads.get(name);
    if (!pool) {
      const places = this.settings.derive((view) => bulkheadPlaces(view, name));
      this.bulkheads.set(name, (pool = new ThreadPool(name, places, this.clock)));
    }
    return pool;
  }

  private announce(change: StateChange): void {
    if (this.changes.push(change) > KEPT_STATE_CHANGES) this.changes.shift();
    const line = `The circuit of ${change.commandKey} is ${change.to}: ${change.reason}`;
    if (change.to === 'OPEN') this.log.warn(line);
    else this.log.info(line);
    for (const listener of this.listeners) {
      try {
        listener(change);
      } catch (error) {
        this.log.error(`A listener to the state of ${change.commandKey} failed`, error);
      }
    }
  }
}
