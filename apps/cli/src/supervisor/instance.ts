import { type Clock, CodedError, messageOf } from '#libs/core';
import { describeExit, type Exit } from '#libs/processes';
import type { InstanceState, ProgramStatus } from '#libs/sandbox';

/** One life of a process. */
export interface Run {
  readonly pid: number | undefined;
  /** What stands behind it, if the process is a sidecar. */
  readonly program?: ProgramStatus;
  /** Resolves once it serves, and rejects with the reason if it never will. */
  readonly serving: Promise<void>;
  readonly exited: Promise<Exit>;
  stop(): void;
  kill(): void;
}

interface InstanceOptions {
  readonly label: string;
  readonly clock: Clock;
  readonly launch: () => Run;
  /** Hears of each change of state or pid, with words for those that a person should know of. */
  readonly onChange: (news?: string) => void;
}

const FIRST_BACKOFF_MS = 1000;
const LONGEST_BACKOFF_MS = 30_000;
/** An instance that has served this long starts its backoff afresh. */
const STEADY_MS = 60_000;

type Reason = 'asked' | 'restart';

type Phase =
  | { readonly state: 'stopped' | 'killed' }
  | { readonly state: 'crashed'; readonly cancelRestart: () => void }
  | { readonly state: 'starting'; readonly run: Run; readonly outcome: Promise<void> }
  | { readonly state: 'running'; readonly run: Run; readonly sinceMs: number }
  | { readonly state: 'stopping'; readonly run: Run; readonly ended: Promise<void>; as: 'stopped' | 'killed' };

/** The last thing that a process said, unless that was a stack trace, which has its point further up. */
export function gistOf(error: unknown): string | undefined {
  const lines = messageOf(error).split('\n');
  return (lines.findLast((line) => /^\s*\w*Error\b/.test(line)) ?? lines.at(-1))?.trim();
}

/** One app on one port. It restarts what crashes, and leaves alone what was ended on purpose. */
export class Instance {
  private phase: Phase = { state: 'stopped' };
  private crashes = 0;
  private hasServed = false;
  /** Counts the commands given, so that a start that had to wait can tell that a later command overtook it. */
  private commands = 0;

  constructor(private readonly options: InstanceOptions) {}

  get state(): InstanceState {
    return this.phase.state;
  }

  get pid(): number | undefined {
    return 'run' in this.phase ? this.phase.run.pid : undefined;
  }

  get program(): ProgramStatus | undefined {
    return 'run' in this.phase ? this.phase.run.program : undefined;
  }

  /** Resolves once it serves. A start that was asked for is not retried: whoever asked hears why it failed. */
  async start(why: Reason = 'asked'): Promise<void> {
    const command = ++this.commands;
    if (this.phase.state === 'stopping') {
      await this.phase.ended;
      if (command !== this.commands && !('run' in this.phase)) throw this.interrupted();
    }
    if (this.phase.state === 'running') return;
    if (this.phase.state === 'starting') return this.phase.outcome;
    if (this.phase.state === 'stopping') throw this.interrupted();
    if (this.phase.state === 'crashed') this.phase.cancelRestart();
    this.crashes = 0;
    return this.launch(why);
  }

  /** Replaces the process, unless it was ended on purpose. A new one that fails is retried, as after a crash. */
  async restart(): Promise<void> {
    if (this.phase.state === 'starting') await this.phase.outcome.catch(() => {});
    if (this.phase.state === 'running') {
      const ended = this.end('stopped', 'is restarting');
      const command = this.commands;
      await ended;
      if (command !== this.commands) return;
    } else if (this.phase.state === 'crashed') this.phase.cancelRestart();
    else return;
    this.crashes = 0;
    return this.launch('restart');
  }

  stop(): Promise<void> {
    return this.end('stopped');
  }

  kill(): Promise<void> {
    return this.end('killed');
  }

  private async end(as: 'stopped' | 'killed', news?: string): Promise<void> {
    const command = ++this.commands;
    const { phase } = this;
    if (phase.state === 'crashed') {
      phase.cancelRestart();
      this.enter({ state: as });
    }
    if (!('run' in phase)) return;
    if (as === 'killed') phase.run.kill();
    if (phase.state === 'stopping') {
      if (as === 'killed') phase.as = as;
      return phase.ended;
    }
    if (as === 'stopped') phase.run.stop();
    const ended = phase.run.exited.then(() =>
      this.enter({ state: stopping.as }, (command === this.commands && news) || `was ${stopping.as}`),
    );
    const stopping: Extract<Phase, { state: 'stopping' }> = { state: 'stopping', run: phase.run, ended, as };
    this.enter(stopping);
    return ended;
  }

  private launch(why: Reason): Promise<void> {
    const run = this.options.launch();
    const isStarting = (): boolean => this.phase.state === 'starting' && this.phase.run === run;
    const outcome = run.serving.then(
      () => {
        if (!isStarting()) throw this.interrupted();
        this.hasServed = true;
        this.enter({ state: 'running', run, sinceMs: this.options.clock.nowMs() }, 'is up');
        void run.exited.then((exit) => this.onExit(run, exit));
      },
      async (error: unknown) => {
        await run.exited;
        if (!isStarting()) throw this.interrupted();
        if (why === 'restart')
          this.restartLater(`failed to ${this.hasServed ? 'restart' : 'start'} (${gistOf(error)})`);
        else this.enter({ state: 'stopped' });
        throw error;
      },
    );
    this.enter({ state: 'starting', run, outcome });
    return outcome;
  }

  private onExit(run: Run, exit: Exit): void {
    const { phase } = this;
    if (phase.state !== 'running' || phase.run !== run) return;
    // A clean exit was somebody's wish: a plain `kill`, or the actuator's shutdown.
    if (exit.code === 0) return this.enter({ state: 'stopped' }, 'shut down');
    if (this.options.clock.nowMs() - phase.sinceMs >= STEADY_MS) this.crashes = 0;
    this.restartLater(`crashed with ${describeExit(exit)}`);
  }

  private restartLater(what: string): void {
    const delayMs = Math.min(FIRST_BACKOFF_MS * 2 ** this.crashes++, LONGEST_BACKOFF_MS);
    // A restart that fails reports itself, and schedules the next.
    const cancelRestart = this.options.clock.after(delayMs, () => void this.launch('restart').catch(() => {}));
    this.enter({ state: 'crashed', cancelRestart }, `${what}; restarting in ${delayMs / 1000} s`);
  }

  private interrupted(): CodedError {
    return new CodedError('START_INTERRUPTED', `${this.options.label} was stopped while it was starting.`);
  }

  private enter(phase: Phase, news?: string): void {
    this.phase = phase;
    this.options.onChange(news && `${this.options.label} ${news}`);
  }
}
