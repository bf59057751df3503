import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type Postgres, startPostgres } from '#libs/postgres';
import { freePort, ROOT, startApp, startMongo, startProcess, tempFolder, type TestProcess } from '#libs/testing';

const DOCKERFILE = readFileSync(join(ROOT, 'Dockerfile'), 'utf8');
const IMAGE_ENV = Object.fromEntries(
  /^ENV (.*)/m
    .exec(DOCKERFILE)![1]!
    .split(' ')
    .map((pair) => pair.split('=')),
);

interface Container {
  /** What follows the image's entrypoint. */
  readonly args: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  /** The loopback port that stands for the one it listens on. */
  readonly port: number;
}

/**
 * Containers of Tarmac's image, played by plain processes. A folder with the checkout as /app stands for the image, and a loopback
 * port for each address in the containers' network.
 */
export class Rehearsal {
  postgres!: Postgres;
  private readonly temp = tempFolder();
  readonly root = this.temp.path;
  private readonly ports = new Map<string, number>();
  private readonly running: { stop(): Promise<void> }[] = [];

  /** Starts the stand-ins for the images of MongoDB, PostgreSQL and Zipkin. */
  async open(mongoCommand: readonly string[]): Promise<void> {
    const { path } = this.temp;
    symlinkSync(ROOT, join(path, 'app'));
    this.route('mongo:27017', this.keep(await startMongo(mongoCommand)).port);
    this.postgres = this.keep(await startPostgres({ folder: join(path, 'postgres'), port: await freePort() }));
    this.route('postgres:5432', this.postgres.port);
    this.route('zipkin:9411', this.keep(await startApp('trace-store')).port);
  }

  /** Lets a loopback port play `host:port`. */
  route(address: string, port: number): void {
    this.ports.set(address, port);
  }

  portOf(address: string): number {
    const port = this.ports.get(address);
    if (port === undefined) throw new Error(`No service listens on ${address}.`);
    return port;
  }

  start({ args, environment, port }: Container): TestProcess {
    const listen = { SERVER_ADDRESS: '127.0.0.1', SERVER_PORT: String(port) };
    const env = { ...this.translate({ ...IMAGE_ENV, ...environment }), ...listen, PATH: process.env['PATH'] };
    return this.keep(startProcess('node', ['bin/tarmac.mjs', ...args], { cwd: join(this.root, 'app'), env }));
  }

  /** Has `close` stop it. */
  keep<T extends { stop(): Promise<void> }>(started: T): T {
    this.running.push(started);
    return started;
  }

  async close(): Promise<void> {
    for (const started of this.running.toReversed()) await started.stop();
    this.temp.remove();
  }

  /** An address is part of a URL, or else a pair of variables that end in `_HOST` and `_PORT`. */
  private translate(environment: Readonly<Record<string, string>>): Record<string, string> {
    const translated: Record<string, string> = {};
    for (const [name, value] of Object.entries(environment)) {
      translated[name] = value
        .replaceAll('file:///', `file://${this.root}/`)
        .replace(/(?<=\/\/|@)(?!localhost|[^/]*@)[\w.-]+:\d+/g, (address) => `127.0.0.1:${this.portOf(address)}`);
    }
    for (const name of Object.keys(environment).filter((each) => each.endsWith('_HOST'))) {
      const portName = name.replace(/HOST$/, 'PORT');
      translated[name] = '127.0.0.1';
      translated[portName] = String(this.portOf(`${environment[name]}:${environment[portName]}`));
    }
    return translated;
  }
}
