import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { eventually, freePort, ROOT, startProcess, tempFolder, type TestProcess, untilStarted } from '#libs/testing';

const PUBLISHED = 'GATEWAY CONSOLE ZIPKIN REGISTRY CONFIG CONNECTION COST POSTGRES MONGO REDIS RABBITMQ KAFKA'.split(
  ' ',
);
const CHECKOUT = [
  ...['apps', 'bin', 'config', 'deploy', 'examples', 'k6', 'libs', 'tools', 'tsconfig.base.json'],
  ...['package.json', 'package-lock.json', '.npmrc', '.dockerignore', 'Dockerfile', 'docker-compose.yml'],
];
/** Neither root nor the image's user, where the tests may give files away. */
export const OWNER = process.getuid?.() === 0 ? 4321 : process.getuid?.();

async function succeeding(command: TestProcess): Promise<string> {
  const code = await command.exited;
  if (code !== 0) throw new Error(`The command ended with ${code}:\n${command.output()}`);
  return command.output();
}

/** A copy of the checkout that only its owner may read, with no Node packages in it, as a Compose project on free ports. */
export class ComposeProject {
  readonly folder = tempFolder();
  readonly name = basename(this.folder.path).toLowerCase();
  readonly env: NodeJS.ProcessEnv = { ...process.env, NO_COLOR: '1' };
  /** The `docker compose up` or `watch` that was started last. */
  attached!: TestProcess;

  static async create(): Promise<ComposeProject> {
    const project = new ComposeProject();
    for (const name of PUBLISHED) project.env[`${name}_PORT`] = String(await freePort());
    for (const name of CHECKOUT) cpSync(join(ROOT, name), project.path(name), { recursive: true });
    project.makePrivate();
    return project;
  }

  /** After a test has written new files too. */
  makePrivate(): void {
    if (OWNER === undefined) return;
    execFileSync('chmod', ['-R', 'go-rwx', this.folder.path]);
    execFileSync('chown', ['-R', String(OWNER), this.folder.path]);
  }

  path = (name: string) => join(this.folder.path, name);
  read = (name: string) => readFileSync(this.path(name), 'utf8');
  url = (name: string) => `http://127.0.0.1:${this.env[`${name.toUpperCase()}_PORT`]}`;

  spawn = (...args: string[]) => startProcess('docker', ['compose', ...args], { cwd: this.folder.path, env: this.env });
  compose = (...args: string[]) => succeeding(this.spawn(...args));
  spawnTarmac = (...args: string[]) => this.spawn('exec', '-T', 'console', 'tarmac', ...args);
  /** In the console's container. */
  tarmac = (...args: string[]) => succeeding(this.spawnTarmac(...args));
  /** What a command there prints when it fails, as it must. */
  async refusal(...args: string[]): Promise<string> {
    const command = this.spawnTarmac(...args);
    expect(await command.exited, command.output()).toBe(1);
    return command.output();
  }
  /** With this machine's Node. */
  hostTarmac = (...args: string[]) =>
    succeeding(startProcess(process.execPath, ['bin/tarmac.mjs', ...args, '--console', this.url('console')]));

  async api(method: string, path: string, body?: object): Promise<any> {
    const headers = { 'content-type': 'application/json' };
    const reply = await fetch(`${this.url('console')}/api/${path}`, { method, headers, body: JSON.stringify(body) });
    if (!reply.ok) throw new Error(`${method} ${path} answered ${reply.status}: ${await reply.text()}`);
    return reply.json();
  }

  /** The instances of an app, each as `container:port state`. */
  async instances(app: string): Promise<string[]> {
    const { processes } = await this.api('GET', 'processes');
    return processes.flatMap((row: any) => (row.app === app ? `${row.container}:${row.port} ${row.state}` : []));
  }

  untilInstances = (app: string, wanted: string[]) =>
    eventually(async () => expect(await this.instances(app)).toEqual(wanted), 90_000);

  /** Runs a command of Compose as in a terminal of its own, until it prints `sign`. */
  async attach(command: string, sign: RegExp): Promise<void> {
    const started = startProcess('docker', ['compose', command], {
      cwd: this.folder.path,
      env: this.env,
      detached: true,
    });
    // Compose is a child of `docker`, and a terminal's Ctrl-C reaches both.
    let isOver = false;
    const over = started.exited.then(() => void (isOver = true));
    const signal = (name: NodeJS.Signals) => isOver || process.kill(-started.pid, name);
    const stop = async (name: NodeJS.Signals = 'SIGINT') => {
      signal(name);
      const timer = setTimeout(signal, 90_000, 'SIGKILL');
      await over.finally(() => clearTimeout(timer));
    };
    this.attached = { ...started, stop };
    await untilStarted(`docker compose ${command}`, this.attached, sign, 600_000);
  }

  up = () => this.attach('up', /Ctrl-C stops it/);

  async remove(): Promise<void> {
    await this.attached?.stop('SIGINT');
    await this.compose('--profile', '*', 'down', '--volumes', '--remove-orphans');
    // The layers stay, so that the next project's build takes less time.
    await startProcess('docker', ['image', 'rm', '--no-prune', `${this.name}-tarmac`, `${this.name}-loyalty`]).exited;
    this.folder.remove();
  }
}
