import { chmodSync, chownSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startProcess, type TestProcess, TestSandbox } from '#libs/testing';

/** Only root can become another user. Anyone else is an ordinary user already. */
const NOBODY = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;

const NPM_ENV = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };

/** Waits for the process, and throws unless it succeeds. Returns what it printed. */
async function outputOf(started: TestProcess): Promise<string> {
  const code = await started.exited;
  if (code !== 0) throw new Error(`The command exited with ${code}:\n${started.output()}`);
  return started.output();
}

export const npm = (cwd: string, ...args: string[]) =>
  outputOf(startProcess('npm', args, { cwd, env: { ...process.env, ...NPM_ENV } }));

/** A user's own folder, empty at first, with spaces in its path and free ports for a sandbox. */
export class UserProject {
  readonly path: string;
  private readonly started: TestProcess[] = [];
  private user: typeof NOBODY;

  private constructor(readonly sandbox: TestSandbox) {
    this.path = join(sandbox.folder.path, 'my work', 'first try');
    mkdirSync(this.path, { recursive: true });
  }

  static async create(): Promise<UserProject> {
    return new UserProject(await TestSandbox.create());
  }

  /** `--prefix` keeps npm from installing into some folder above that has a package.json or node_modules. */
  install(...args: string[]): Promise<string> {
    return npm(this.path, 'install', '--prefix', this.path, ...args);
  }

  /** From now on commands run as an ordinary user, who owns the folder but cannot write to what root installed in it. */
  handToOrdinaryUser(): void {
    this.user = NOBODY;
    if (!NOBODY) return;
    chmodSync(this.sandbox.folder.path, 0o755);
    chownSync(this.path, NOBODY.uid, NOBODY.gid);
  }

  write(name: string, text: string): void {
    mkdirSync(dirname(join(this.path, name)), { recursive: true });
    writeFileSync(join(this.path, name), text);
  }

  /** Starts one of the installed commands, or `node`. */
  start(command: string, ...args: string[]): TestProcess {
    const program = command === 'node' ? process.execPath : join(this.path, 'node_modules', '.bin', command);
    const env = { PATH: process.env['PATH'], HOME: this.path };
    const started = startProcess(program, args, { cwd: this.path, env, ...this.user });
    this.started.push(started);
    return started;
  }

  run(command: string, ...args: string[]): Promise<string> {
    return outputOf(this.start(command, ...args));
  }

  up(): Promise<string> {
    return this.run('tarmac', 'up', '--detach', '--port-offset', String(this.sandbox.offset));
  }

  async stop(): Promise<void> {
    await Promise.all(this.started.map((started) => started.stop()));
    if (this.started.length > 0) await this.run('tarmac', 'down');
  }
}
