import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { type Postgres, startPostgres } from '#libs/postgres';
import { freePort, startApp, startMongo, startProcess, tempFolder, type TestProcess } from '#libs/testing';
import type { Stage } from './rehearse-image.js';

interface Container {
  /** What follows the image's entrypoint. */
  readonly args: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  /** The loopback port that stands for the one it listens on. */
  readonly port: number;
}

/**
 * Containers of Tarmac's image, played by plain processes. A folder stands for the image's file system, and a loopback
 * port for each address in the containers' network.
 */
export class Rehearsal {
  image!: Stage;
  postgres!: Postgres;
  private readonly temp = tempFolder();
  private readonly ports = new Map<string, number>();
  private readonly running: { stop(): Promise<void> }[] = [];

  /** Builds the image, and starts the stand-ins for the images of MongoDB, PostgreSQL and Zipkin. */
  async open(buildImage: (folder: string) => Promise<Stage>, mongoCommand: readonly string[]): Promise<void> {
    const { path } = this.temp;
    chmodSync(path, 0o755);
    this.image = await buildImage(path);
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

  start(container: Container): TestProcess {
    return this.exec(container, [...this.image.entrypoint!, ...container.args]);
  }

  /** Runs a command with the container's user, folder and environment. */
  exec({ environment, port }: Container, [program = '', ...args]: readonly string[]): TestProcess {
    const { root, workdir, env, account } = this.image;
    const listen = { SERVER_ADDRESS: '127.0.0.1', SERVER_PORT: String(port) };
    const variables = { ...this.translate({ ...env, ...environment }), ...listen, PATH: process.env['PATH'] };
    return this.keep(startProcess(program, args, { ...account, cwd: join(root, workdir), env: variables }));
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
        .replaceAll('file:///', `file://${this.image.root}/`)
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
