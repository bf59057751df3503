import { type App, type NestApp, ownApp } from '#libs/sandbox';

export type Variables = Readonly<Record<string, string>>;

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** What `tarmac add` was told. It has `url`, `image`, `dockerfile`, or else a `command` that runs on this machine. */
export interface Program {
  /** The port of its first instance, where the sidecar listens. */
  readonly port: number;
  /** The program and its arguments. Beside an image, it replaces the image's own. */
  readonly command?: readonly string[];
  /** Where the command runs. */
  readonly dir?: string;
  /** The PATH of the terminal in which it was added. */
  readonly path?: string;
  readonly env?: Variables;
  /** Where an adopted program listens. */
  readonly url?: string;
  readonly image?: string;
  readonly dockerfile?: string;
  /** The path that answers 2xx while it is well. */
  readonly health?: string;
  readonly startTimeoutSeconds?: number;
}

/** An added program as the launcher sees it: an app whose instances are sidecars. */
export interface ProgramApp extends NestApp {
  readonly program: Program;
  /** It came with a lesson. It then has no record, and under Compose no container: it runs beside its sidecar. */
  readonly isOfLesson?: boolean;
}

export const DEFAULT_START_SECONDS = 45;
/** With its sidecar's start, it stays within the time for which a command waits for the launcher. */
export const LONGEST_START_SECONDS = 150;

/** An app's further instances take the ports right above its own. */
export const PORT_BLOCK = 10;

export const isProgram = (app: App): app is ProgramApp => 'program' in app;

export function programApp(name: string, program: Program): ProgramApp {
  const app = { ...ownApp(name, program.port), program };
  if (program.url === undefined) return app;
  return {
    ...app,
    localPorts: Array.from({ length: PORT_BLOCK - 1 }, (_, index) => program.port + 1 + index),
    runsOnceAs: `it is the one program at ${program.url}, which the sandbox does not start`,
  };
}
