import { stripVTControlCharacters } from 'node:util';
import { addressOf, CodedError, messageOf, sleep, systemClock, timeLimit } from '#libs/core';
import { describeExit, type Exit, isAnswered } from '#libs/processes';
import type { ProgramStatus } from '#libs/sandbox';
import type { Run } from '../supervisor/instance.js';
import { type AppRun, QUOTED_LINES, runApp } from '../supervisor/runs.js';
import { asArguments, type Wiring } from '../wiring.js';
import { ownVariables } from './command-line.js';
import { type Address, DEFAULT_START_SECONDS, type ProgramApp, type Variables } from './program.js';

type OnLine = (line: string) => void;

/** A program's process, with all that it has started. */
export interface ProgramProcess {
  readonly pid: number | undefined;
  /** It never rejects. */
  readonly exited: Promise<Exit>;
  /** Asks it to end, and kills it if it has not after a while. */
  stop(): void;
  kill(): void;
}

/**
 * How a launcher starts one instance's program. Either method may throw, in words that follow "did not start:".
 * Without `start` the program is someone else's to run.
 */
export interface ProgramStarter {
  /** Where the program is to listen, as the sidecar reaches it. */
  address(): Promise<Address>;
  start?(variables: Variables, onLine: OnLine): ProgramProcess | Promise<ProgramProcess>;
}

const LOOK_MS = 50;
const QUOTED_CHARACTERS = 500;
const NEVER_RAN: Exit = { code: 1, signal: null };

/** `${` would start a placeholder in a setting. */
const literal = (text: string): string => text.replaceAll('${', '\\${');

function sidecarWiring({ name, program, localPorts }: ProgramApp, address: Address, wiring: Wiring): Wiring {
  return {
    ...wiring,
    'spring.application.name': name,
    'sidecar.hostname': address.host,
    'sidecar.port': address.port,
    ...(program.health && { 'sidecar.health-uri': literal(`http://${addressOf(address)}${program.health}`) }),
    ...(localPorts && { 'tarmac.sidecar.first-local-port': Number(wiring['server.port']) + 1 }),
  };
}

/** One instance of an added program: its sidecar, and the program behind it. When either ends, so does the other. */
class ProgramRun implements Run {
  readonly serving: Promise<void>;
  readonly exited: Promise<Exit>;
  private sidecar: AppRun | undefined;
  private process: ProgramProcess | undefined;
  private port: number | undefined;
  private variables: Variables | undefined;
  private isEnding = false;
  private isKilled = false;
  private isDrained = false;
  private readonly lastLines: string[] = [];

  constructor(
    private readonly app: ProgramApp,
    private readonly starter: ProgramStarter,
    wiring: Wiring,
    private readonly onLine: OnLine,
  ) {
    this.serving = this.start(wiring);
    this.exited = this.serving.then(
      () => this.untilEnded(),
      () => this.abandon(),
    );
  }

  get pid(): number | undefined {
    return this.sidecar?.pid;
  }

  get program(): ProgramStatus {
    return { pid: this.process?.pid, port: this.process && this.port, variables: this.variables };
  }

  /** The sidecar gives up the lease and sees the last request through. Then the program ends, and then the sidecar. */
  stop(): void {
    this.isEnding = true;
    this.sidecar?.stop();
  }

  kill(): void {
    this.isEnding = this.isKilled = true;
    this.sidecar?.kill();
    this.process?.kill();
  }

  private async start(wiring: Wiring): Promise<void> {
    const { app, starter } = this;
    const address = await this.step(() => starter.address());
    if (this.isEnding) throw this.failure('it was stopped');
    const sidecar = (this.sidecar = runApp(app, asArguments(sidecarWiring(app, address, wiring)), this.onLine));
    sidecar.onMessage((message) => {
      const { type, variables } = (message ?? {}) as { type?: unknown; variables?: Variables };
      if (type === 'variables') this.variables = variables;
      if (type !== 'drained') return;
      this.isDrained = true;
      this.process?.stop();
    });
    await sidecar.serving.catch((cause: unknown) => {
      throw new CodedError('START_FAILED', `The sidecar of ${messageOf(cause)}`, { cause });
    });
    const startProcess = starter.start?.bind(starter);
    if (!startProcess) return;
    if (this.isEnding) throw this.failure('it was stopped');
    this.port = address.port;
    const variables = (this.variables = ownVariables(app.program, this.variables ?? {}));
    const process = await this.step(() => startProcess(variables, (line) => this.hear(line)));
    this.process = process;
    sidecar.tell('program-started');
    void process.exited.then(() => sidecar.tell('program-ended'));
    await this.untilListening(address, process, sidecar);
  }

  private async step<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw this.failure(messageOf(error));
    }
  }

  private async untilListening({ host, port }: Address, process: ProgramProcess, sidecar: Run): Promise<void> {
    const seconds = this.app.program.startTimeoutSeconds ?? DEFAULT_START_SECONDS;
    let ending: string | undefined;
    let isLate = false;
    void process.exited.then((exit) => (ending ??= `it ended with ${describeExit(exit)} before it listened`));
    void sidecar.exited.then((exit) => (ending ??= `its sidecar ended with ${describeExit(exit)}`));
    const stopTimer = timeLimit(systemClock, seconds * 1000, () => (isLate = true));
    try {
      for (; !ending && !isLate && !this.isEnding; await sleep(systemClock, LOOK_MS)) {
        // A program that listens on `localhost` may have ::1 alone, and its sidecar finds it there.
        if ((await isAnswered(port, host)) || (host === '127.0.0.1' && (await isAnswered(port, '::1')))) return;
      }
    } finally {
      stopTimer();
    }
    if (!isLate) throw this.failure(ending ?? 'it was stopped');
    const advice =
      'It must listen on the port in the variable PORT, or be given {PORT} as an argument. If it only needs longer, add it with --start-timeout';
    throw this.failure(`it was not listening on port ${port} after ${seconds} s. ${advice}`);
  }

  private async untilEnded(): Promise<Exit> {
    const { sidecar, process } = this;
    if (!sidecar || !process) return sidecar?.exited ?? NEVER_RAN;
    if (this.isKilled) process.kill();
    const [first, exit] = await Promise.race(
      [sidecar, process].map(async (each) => [each, await each.exited] as const),
    );
    // Whoever stopped the sidecar, the program's end was asked for.
    if (this.isDrained) return process.exited.then(() => sidecar.exited);
    // A crash of either is a crash of the instance, and callers meet what they would with any app that dies.
    const other = first === sidecar ? process : sidecar;
    if (exit.code === 0 || this.isEnding) other.stop();
    else other.kill();
    if (!this.isEnding)
      this.onLine(`The ${first === sidecar ? 'sidecar' : 'program'} ended with ${describeExit(exit)}`);
    await other.exited;
    return exit;
  }

  /** The sidecar is stopped, not killed, so that it takes its lease along. */
  private async abandon(): Promise<Exit> {
    this.process?.kill();
    this.sidecar?.stop();
    await Promise.all([this.sidecar?.exited, this.process?.exited]);
    return NEVER_RAN;
  }

  private hear(coloured: string): void {
    const line = stripVTControlCharacters(coloured);
    if (line.trim() !== '' && this.lastLines.push(line.slice(0, QUOTED_CHARACTERS)) > QUOTED_LINES) {
      this.lastLines.shift();
    }
    this.onLine(line);
  }

  private failure(why: string): CodedError {
    const headline = `${this.app.name} did not start: ${why}.`;
    if (!this.isEnding) this.onLine(headline);
    const lines = this.process && this.lastLines.length === 0 ? ['It printed nothing.'] : this.lastLines;
    return new CodedError('START_FAILED', [headline, ...lines].join('\n  '));
  }
}

/** `wiring` is what any app of the user's would get, with `server.port`. */
export const runProgram = (app: ProgramApp, wiring: Wiring, starter: ProgramStarter, onLine: OnLine): Run =>
  new ProgramRun(app, starter, wiring, onLine);
