import * as fs from 'node:fs';
import { join } from 'node:path';
import { replaceFile, tryParseJson } from '#libs/core';
import type { ControlAddress, ProcessStatus } from '../commands.js';

/** What the launcher in one container says of itself. */
export interface ContainerRecord {
  /** Its service in the Compose file, with a number after it for a replica. */
  readonly name: string;
  /** Made by `docker compose up --scale`, so it may go for good. */
  readonly isReplica: boolean;
  readonly control: Required<ControlAddress>;
  /** The apps that it can run, also those that are scaled away. */
  readonly apps: readonly string[];
  readonly processes: readonly ProcessStatus[];
  /** Whether each of its apps has had its first try at starting. */
  readonly hasStarted: boolean;
  /** The optional servers that it has found. */
  readonly servers: readonly string[];
}

export type ListedContainer = ContainerRecord & { readonly isRunning: boolean };

export const RECORD_EVERY_MS = 2000;
const SILENT_MS = 10_000;
const RECORD_FILE = /^container-.+\.json$/;

/** The same in all containers of a machine. Unlike the time of day, it stands still while a laptop sleeps. */
const machineMs = (): number => Number(process.hrtime.bigint() / 1_000_000n);

/**
 * How containers know of each other without Docker's socket: each keeps a file in the volume that they share. One that
 * is killed cannot say so, and counts as stopped once its file is no longer renewed.
 */
export class ContainerRecords {
  constructor(
    private readonly folder: string,
    private readonly nowMs: () => number = machineMs,
  ) {}

  write(record: ContainerRecord, isRunning: boolean = true): void {
    const file = join(this.folder, `container-${record.name}.json`);
    // It holds the control token, so it is private; and a reader must never see half of it.
    const text = JSON.stringify({ ...record, renewedMs: isRunning ? this.nowMs() : undefined });
    replaceFile(file, text, { mode: 0o600 });
  }

  /** In the order of their names. */
  read(): ListedContainer[] {
    const files = fs.readdirSync(this.folder).filter((name) => RECORD_FILE.test(name));
    return files
      .map((name) => tryParseJson(fs.readFileSync(join(this.folder, name), 'utf8')))
      .filter((record) => record !== undefined)
      .map((record) => record as ContainerRecord & { renewedMs?: number })
      .map(({ renewedMs = Infinity, ...record }) => ({
        ...record,
        // One from before the machine's last start may seem to come from the future.
        isRunning: Math.abs(this.nowMs() - renewedMs) < SILENT_MS,
      }))
      .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  }
}
