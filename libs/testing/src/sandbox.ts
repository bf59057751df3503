import { randomInt } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, startProcess, type TestProcess } from './processes.js';
import { reservePort } from './servers.js';
import { type TempFolder, tempFolder } from './temp-folder.js';

const PORTS = {
  'config-server': 8888,
  registry: 8761,
  'trace-store': 9411,
  'cost-service': 8085,
  'cost-service-2': 9000,
  'connection-service': 9080,
  frontend: 8080,
  gateway: 8769,
  console: 7979,
  postgres: 9432,
} as const;

/** Those of five services or added programs. */
const OWN_PORTS = Array.from({ length: 50 }, (_, index) => 8100 + index);

interface StatusRow {
  readonly app: string;
  readonly port: number;
  readonly pid: number | null;
  readonly state: string;
}

/** The ports stay above 10080, which browsers and `fetch` refuse, and below those that `freePort` hands out. */
async function freeOffset(): Promise<number> {
  for (;;) {
    const offset = randomInt(2200, 14_000);
    const reserved = await Promise.all(
      [...Object.values(PORTS), ...OWN_PORTS].map((port) => reservePort(port + offset)),
    );
    if (reserved.every(Boolean)) return offset;
  }
}

/** The whole sandbox, driven through the real `tarmac` command, with ports, data and a copy of config/ of its own. */
export class TestSandbox {
  readonly data: string;
  readonly config: string;
  private readonly started: TestProcess[] = [];

  private constructor(
    readonly offset: number,
    readonly folder: TempFolder,
  ) {
    this.data = join(folder.path, 'my data');
    this.config = join(folder.path, 'my config');
    cpSync(join(ROOT, 'config'), this.config, { recursive: true });
  }

  /** Nothing runs until `up()`, so the files in `config` can be changed first. */
  static async create(): Promise<TestSandbox> {
    return new TestSandbox(await freeOffset(), tempFolder());
  }

  get upArguments(): string[] {
    return ['up', '--port-offset', String(this.offset), '--config', this.config];
  }

  port(app: keyof typeof PORTS): number {
    return PORTS[app] + this.offset;
  }

  url(app: keyof typeof PORTS): string {
    return `http://127.0.0.1:${this.port(app)}`;
  }

  /** Starts `tarmac <args> --data <this sandbox's>`, and does not wait. */
  spawn(...args: string[]): TestProcess {
    // What follows `--` is the command of an added program.
    const words = args.toSpliced(args.includes('--') ? args.indexOf('--') : args.length, 0, '--data', this.data);
    const command = startProcess(process.execPath, [join(ROOT, 'bin/tarmac.mjs'), ...words]);
    this.started.push(command);
    return command;
  }

  /** Runs a command to its end, and throws unless it succeeds. Returns what it printed. */
  async tarmac(...args: string[]): Promise<string> {
    const command = this.spawn(...args);
    const code = await command.exited;
    if (code !== 0) throw new Error(`tarmac ${args.join(' ')} exited with ${code}:\n${command.output()}`);
    return command.output();
  }

  /** Resolves at the word "ready". The launcher runs in the foreground, so it ends with the test's process. */
  async up(...more: string[]): Promise<TestProcess> {
    const launcher = this.spawn(...this.upArguments, ...more);
    const ended = launcher.exited.then(() => true);
    while (!launcher.output().includes('is ready')) {
      const pause = new Promise<false>((resolve) => setTimeout(resolve, 20, false));
      if (await Promise.race([ended, pause])) throw new Error(`The sandbox did not come up:\n${launcher.output()}`);
    }
    return launcher;
  }

  async status(): Promise<StatusRow[]> {
    const output = await this.tarmac('status', '--json');
    return JSON.parse(output.slice(output.search(/^\[/m))) as StatusRow[];
  }

  /** Ends every process and deletes the folders. */
  async remove(): Promise<void> {
    await this.tarmac('down').finally(() => Promise.all(this.started.map((command) => command.stop('SIGKILL'))));
    this.folder.remove();
  }
}
