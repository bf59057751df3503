import type { Clock } from '#libs/core';
import type { AppCommand } from '#libs/sandbox';

export interface Instance {
  readonly app: string;
  /** `host:port`. */
  readonly address: string;
  readonly url: string;
  /** Differs with each start of the process. */
  readonly runId: string;
  /** Calls a path below `/actuator/`, and throws the app's own words if it refuses. */
  actuator(method: string, path: string, body?: object): Promise<unknown>;
}

/** The keys of docs/faults.md that lessons use. */
export interface FaultKeys {
  readonly service: string;
  readonly instance?: string | number;
  readonly kind?: 'reset' | 'heartbeats';
  readonly latency?: string;
  readonly status?: number;
  readonly rate?: number;
}

/** What lessons need of a running sandbox. The console provides it. */
export interface Sandbox {
  readonly clock: Clock;
  /** What was added to every port. */
  readonly offset: number;
  /** Those that answer just now, in the order of their addresses: of one app, or of all. */
  instances(app?: string): Promise<Instance[]>;
  gatewayUrl(): string | undefined;
  zipkinUrl(): string;
  /** Takes the keys of docs/faults.md, and returns the fault in words. */
  addFault(keys: object): Promise<string>;
  /** Returns them, each as `addFault` takes it. */
  clearFaults(): Promise<object[]>;
  command(command: AppCommand): Promise<void>;
  /** Ends faults, temporary settings and load, and starts what is stopped. */
  heal(): Promise<void>;
}

export const portOf = (address: string): string => address.slice(address.lastIndexOf(':') + 1);
