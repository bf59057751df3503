import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { CodedError, messageOf } from '#libs/core';
import { type App, APPS, findAmong, ownApp, type Part, PARTS } from '#libs/sandbox';
import { namesIn } from '../state/names-in.js';

/** Tarmac's own folder, a checkout or a package, whether this file runs from source or from dist/. */
export const TARMAC_ROOT = fileURLToPath(new URL('../../../..', import.meta.url)).replace(/([\\/])dist[\\/]$/, '$1');

/** A folder of apps/ that has this file is a service of the user's, and runs with the sandbox. */
export const SERVICE_FILE = 'service.json';
export const LOWEST_PORT = 1024;
export const HIGHEST_PORT = 65_535;

/** A mark for each source file, by its path below the root, that changes whenever the file does. */
export type Stamps = Readonly<Record<string, string>>;

interface BuildTool {
  build(root: string, report: (line: string) => void): Promise<void>;
  sourceStamps(root: string): Stamps;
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
      !APPS.some((app) => app.name === name) && existsSync(join(this.root, 'apps', name, SERVICE_FILE));
    return namesIn(join(this.root, 'apps')).filter(isOwn).sort();
  }

  /** All that a sandbox runs: what Tarmac ships, and then the user's services. */
  parts(): Part[] {
    const parts = [...PARTS];
    for (const service of this.serviceNames().map((name) => this.service(name))) {
      const [port] = service.ports;
      const rival = parts.find(({ ports }) => ports.includes(port));
      if (rival) {
        const message = `${this.serviceFile(service.name)}: port ${port} belongs to ${rival.name}. Choose another.`;
        throw new CodedError('BAD_SERVICE_FILE', message);
      }
      parts.push(service);
    }
    return parts;
  }

  /** Finds one of `known` by either of its names, or else a service of the user's. */
  find<P extends Part>(known: readonly P[], name: string): P | App {
    const unread = this.serviceNames()
      .filter((own) => !known.some((part) => part.name === own))
      .map((own) => ownApp(own, 0));
    const found = findAmong<P | App>([...known, ...unread], name);
    return unread.includes(found as App) ? this.service(found.name) : found;
  }

  entryOf(app: App): string {
    if (APPS.some(({ name }) => name === app.name)) return join(TARMAC_ROOT, 'dist', 'bundles', `${app.name}.cjs`);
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

  private service(name: string): App {
    return ownApp(name, readPort(this.serviceFile(name)));
  }
}

export const workspace = existsSync(join(TARMAC_ROOT, 'tsconfig.base.json'))
  ? new Workspace(TARMAC_ROOT, true)
  : new Workspace(resolve('tarmac-workspace'), false);
