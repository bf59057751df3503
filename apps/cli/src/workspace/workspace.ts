import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CodedError, messageOf } from '#libs/core';
import { type NestApp, NEST_APPS, findAmong, ownApp, type App, ALL_APPS } from '#libs/sandbox';
import { CHECKOUT_MOUNT, COMPOSE_SERVICE } from '../compose/environment.js';
import { TARMAC_ROOT } from '../invocation.js';
import { isProgram } from '../programs/program.js';
import { namesIn } from '../state/names-in.js';

/** Loaded ahead of an app, it makes stack traces name the lines of the TypeScript. */
export const STACK_TRACES = join(TARMAC_ROOT, 'tools', 'runtime', 'stack-traces.cjs');

/** A folder of apps/ that has this file is a service of the user's, and runs with the sandbox. */
export const SERVICE_FILE = 'service.json';
export const LOWEST_PORT = 1024;
export const HIGHEST_PORT = 65_535;

/** A mark for each source file, by its path below the root, that changes whenever the file does. */
export type Stamps = Readonly<Record<string, string>>;

interface BuildTool {
  build(root: string, report: (line: string) => void): Promise<void>;
  sourceStamps(root: string): Stamps;
  uses(root: string, app: string, file: string): boolean;
}

const buildTool = (): Promise<BuildTool> =>
  import(pathToFileURL(join(TARMAC_ROOT, 'tools', 'build.mjs')).href) as Promise<BuildTool>;

function readPort(file: string): number {
  const refusal = (what: string): CodedError =>
    new CodedError('BAD_SERVICE_FILE', `${file}: ${what}. The file should read like { "port": 8100 }.`);
  let port: unknown;
  try {
    port = (JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as { port?: unknown } | null)?.port;
  } catch (error) {
    throw refusal(messageOf(error));
  }
  if (typeof port === 'number' && Number.isInteger(port) && port >= LOWEST_PORT && port <= HIGHEST_PORT) return port;
  const shown = JSON.stringify(port) ?? 'missing';
  throw refusal(`port is ${shown}, but must be a whole number from ${LOWEST_PORT} to ${HIGHEST_PORT}`);
}

/**
 * Where the user's own services are: in apps/, built into dist/. That is the checkout itself. An installed Tarmac is
 * not to be written to, so there it is a small folder of the same shape in the user's project.
 */
export class Workspace {
  constructor(
    readonly root: string,
    readonly isCheckout: boolean,
  ) {}

  /** This reads no file, so a broken one cannot keep a sandbox from being stopped. */
  serviceNames(): string[] {
    const isOwn = (name: string): boolean =>
      !NEST_APPS.some((app) => app.name === name) && existsSync(join(this.root, 'apps', name, SERVICE_FILE));
    return namesIn(join(this.root, 'apps')).filter(isOwn).sort();
  }

  /** All that a sandbox runs: what Tarmac ships, and then the user's services. */
  apps(): App[] {
    const apps = [...ALL_APPS];
    for (const service of this.serviceNames().map((name) => this.service(name))) {
      const [port] = service.ports;
      const rival = apps.find(({ ports }) => ports.includes(port));
      if (rival) {
        const message = `${this.serviceFile(service.name)}: port ${port} belongs to ${rival.name}. Choose another.`;
        throw new CodedError('BAD_SERVICE_FILE', message);
      }
      apps.push(service);
    }
    return apps;
  }

  /** Finds one of `known` by either of its names, or else a service of the user's. */
  find<P extends App>(known: readonly P[], name: string): P | NestApp {
    const unread = this.serviceNames()
      .filter((own) => !known.some((app) => app.name === own))
      .map((own) => ownApp(own, 0));
    const found = findAmong<P | NestApp>([...known, ...unread], name);
    return unread.includes(found as NestApp) ? this.service(found.name) : found;
  }

  entryOf(app: NestApp): string {
    const bundle = isProgram(app) ? 'sidecar' : NEST_APPS.find(({ name }) => name === app.name)?.name;
    if (bundle) return join(TARMAC_ROOT, 'dist', 'bundles', `${bundle}.cjs`);
    return join(this.root, 'dist', 'apps', app.name, 'src', 'main.js');
  }

  async stamps(): Promise<Stamps> {
    return this.hasSource ? (await buildTool()).sourceStamps(this.root) : {};
  }

  async build(report: (line: string) => void = () => {}): Promise<void> {
    if (!this.hasSource) return;
    await (await buildTool()).build(this.root, report).catch((cause: unknown) => {
      throw new CodedError('BUILD_FAILED', messageOf(cause).trim(), { cause });
    });
  }

  /** Those of the apps that import the project of one of the files, by the record of the last build. */
  async usersOf(files: readonly string[], apps: readonly NestApp[]): Promise<NestApp[]> {
    const tool = await buildTool();
    return apps.filter((app) =>
      files.some((file) => tool.uses(this.root, isProgram(app) ? 'sidecar' : app.name, file)),
    );
  }

  /** For a command that is about to start an app. A checkout has been built before any command runs. */
  async prepare(): Promise<void> {
    if (!this.isCheckout) await this.build((line) => console.error(line));
  }

  private get hasSource(): boolean {
    return existsSync(join(this.root, 'tsconfig.base.json'));
  }

  private serviceFile(name: string): string {
    return join(this.root, 'apps', name, SERVICE_FILE);
  }

  private service(name: string): NestApp {
    return ownApp(name, readPort(this.serviceFile(name)));
  }
}

function findWorkspace(): Workspace {
  const checkout = COMPOSE_SERVICE === undefined ? TARMAC_ROOT : CHECKOUT_MOUNT;
  if (existsSync(join(checkout, 'tsconfig.base.json'))) return new Workspace(checkout, true);
  // The image has such a folder, and Compose mounts the checkout's apps/ in it.
  return new Workspace(
    COMPOSE_SERVICE === undefined ? resolve('tarmac-workspace') : join(TARMAC_ROOT, 'workspace'),
    false,
  );
}

export const workspace = findWorkspace();
