import { CodedError } from '#libs/core';
import type { App } from './apps.js';

export type InstanceState = 'starting' | 'running' | 'stopping' | 'stopped' | 'killed' | 'crashed';

export interface ControlAddress {
  /** 127.0.0.1 unless set. */
  readonly host?: string;
  readonly port: number;
  readonly token: string;
}

/** What stands behind a sidecar. */
export interface ProgramStatus {
  /** Where an adopted program is. The sandbox neither starts nor ends it. */
  readonly url?: string;
  /** Those of a program that the sandbox has started, while it runs. */
  readonly pid?: number;
  readonly port?: number;
  /** Only in the answer to `variables`, and only while the sidecar runs. */
  readonly variables?: Readonly<Record<string, string>>;
}

/** One row of `tarmac status`. */
export interface ProcessStatus {
  readonly app: string;
  readonly port: number;
  readonly pid: number | null;
  readonly state: InstanceState;
  /** For an added program. The row's own `port` and `pid` are then its sidecar's. */
  readonly program?: ProgramStatus;
  /** Both only for an adopted program, of which stop and kill end the sidecar alone. */
  readonly adopted?: boolean;
  readonly scalable?: boolean;
  /** Under Compose: the container that it runs in, and that container's address. */
  readonly container?: string;
  readonly host?: string;
}

export type AppCommand =
  | {
      readonly action: 'start' | 'stop' | 'kill';
      readonly app: string;
      readonly port?: number;
      readonly container?: string;
    }
  | { readonly action: 'scale'; readonly app: string; readonly count: number };

/**
 * What the launcher can be asked. It answers with the status rows, once the command has been carried out. `dismiss`
 * stops an app and lists it no more, for a container whose share of that app's instances is none. `variables` is
 * `status` with each program's variables, which hold passwords. `follow-lesson` makes the services of the lesson
 * that is on match its files, and fails if one does not start.
 */
export type LauncherCommand =
  | AppCommand
  | { readonly action: 'dismiss'; readonly app: string }
  | { readonly action: 'status' | 'variables' | 'down' | 'follow-lesson' };

export const MOST_INSTANCES = 10;

export function checkCount(app: App, count: number): void {
  const reason = app.discovered ? app.runsOnceAs : 'its peers know it by one address';
  if (count > 1 && reason) throw new CodedError('NOT_SCALABLE', `${app.name} runs once at most, as ${reason}.`);
  if (count > MOST_INSTANCES) {
    const message = `A sandbox runs at most ${MOST_INSTANCES} instances of an app, not ${count}.`;
    throw new CodedError('NOT_SCALABLE', message);
  }
}
