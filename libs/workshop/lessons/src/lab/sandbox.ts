import type { Clock } from '#libs/core';
import type { AppCommand } from '#libs/sandbox';
import type { Instance } from '../script.js';

export type { Instance };

/** The keys of docs/faults.md. */
export interface FaultKeys {
  readonly service: string;
  readonly [key: string]: unknown;
}

/** What lessons need of a running sandbox. The console provides it. */
export interface Sandbox {
  readonly clock: Clock;
  /** What was added to every port. */
  readonly offset: number;
  /** The console's own API, as `tarmac load` calls it. */
  readonly call: <Reply>(method: string, path: string, body?: object) => Promise<Reply>;
  /** How often it has been healed since the console started. */
  readonly heals: number;
  /** Those that answer just now, in the order of their addresses: of one app, or of all. */
  instances(app?: string): Promise<Instance[]>;
  gatewayUrl(): string | undefined;
  /** Takes the keys of docs/faults.md, and returns the fault in words. */
  addFault(keys: object): Promise<string>;
  /** Returns them, each as `addFault` takes it. */
  clearFaults(): Promise<object[]>;
  command(command: AppCommand): Promise<void>;
  /** Resolves to the names of the lesson's own services, once each runs as its file now reads and no other does. */
  followServices(): Promise<string[]>;
  /** Ends faults, temporary settings and load, and starts what is stopped. */
  heal(): Promise<void>;
}
