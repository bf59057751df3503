import { randomInt } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { CodedError, codeOf, remove, replaceFile } from '#libs/core';
import { endProcess, identify, isRunning, type ProcessIdentity } from '#libs/processes';
import type { ControlAddress } from '#libs/sandbox';
import type { Layout } from '../wiring.js';
import type { DataFolder } from './data-folder.js';
import { namesIn } from './names-in.js';

/** What a launcher leaves in run/ for the other commands. It counts only while that very process runs. */
export interface ClaimRecord {
  readonly launcher: ProcessIdentity;
  /** A copy of the folder has a copy of the record, and must not pass for the original. */
  readonly folder: string;
  readonly children: readonly ProcessIdentity[];
  readonly sandbox?: Layout & { readonly control: ControlAddress; readonly ownLessons?: string };
}

const CLAIM_FILE = /^launcher-\d+\.json$/;
const ROUNDS = 5;
const LEFTOVER_GRACE_MS = 5000;

const isIdentity = (value: unknown): value is ProcessIdentity =>
  typeof value === 'object' && value !== null && 'pid' in value && 'started' in value;

/** Undefined for a record that is gone, damaged or another folder's: none of these may block a start. */
function readRecord(file: string, data: DataFolder): ClaimRecord | undefined {
  try {
    const record = JSON.parse(fs.readFileSync(file, 'utf8')) as ClaimRecord;
    const sound = isIdentity(record.launcher) && record.children.every(isIdentity);
    return sound && record.folder === fs.realpathSync.native(data.path) ? record : undefined;
  } catch (cause) {
    if (codeOf(cause) !== 'EACCES') return undefined;
    const message = `The sandbox in ${data.path} belongs to another user. Act as that user, or choose another --data.`;
    throw new CodedError('FOREIGN_FOLDER', message, { cause });
  }
}

function claimsIn(data: DataFolder): { file: string; record: ClaimRecord | undefined }[] {
  const names = data.holdsSandbox ? namesIn(data.run).filter((name) => CLAIM_FILE.test(name)) : [];
  return names.map((name) => join(data.run, name)).map((file) => ({ file, record: readRecord(file, data) }));
}

/** The record of the launcher that runs on this folder, other than this process. */
export function liveClaim(data: DataFolder): ClaimRecord | undefined {
  const records = claimsIn(data).map(({ record }) => record);
  return records.find((record) => record && record.launcher.pid !== process.pid && isRunning(record.launcher));
}

/** The sandbox that runs on this folder. */
export function runningSandbox(data: DataFolder): NonNullable<ClaimRecord['sandbox']> {
  const sandbox = liveClaim(data)?.sandbox;
  if (sandbox) return sandbox;
  const fix = `Start one with ${data.command('up')}, name its folder with --data, or give --console http://localhost:7979 for Compose.`;
  throw new CodedError('NOT_RUNNING', `No sandbox is running in ${data.path}. ${fix}`);
}

/** Ends whatever dead launchers left running, and forgets them. */
export async function clearStaleClaims(data: DataFolder): Promise<void> {
  for (const { file, record } of claimsIn(data)) {
    if (record && isRunning(record.launcher)) continue;
    await Promise.all((record?.children ?? []).map((child) => endProcess(child, 'SIGINT', LEFTOVER_GRACE_MS)));
    remove(file);
  }
}

/** The sole right to a data folder. */
export class Claim {
  private constructor(
    private readonly file: string,
    private record: ClaimRecord,
  ) {}

  /**
   * Each contender writes its own file and then looks for others, so two can never both win. When two see each other,
   * both step back for a random moment.
   */
  static async take(data: DataFolder): Promise<Claim> {
    const launcher = identify(process.pid);
    if (!launcher) throw new CodedError('NO_PROCESS_LIST', 'Cannot read the list of processes on this machine.');
    await clearStaleClaims(data);
    fs.mkdirSync(data.run, { recursive: true });
    const file = join(data.run, `launcher-${process.pid}.json`);
    const claim = new Claim(file, { launcher, folder: fs.realpathSync.native(data.path), children: [] });
    for (let round = 1; ; round++) {
      claim.update({});
      const rival = liveClaim(data);
      if (!rival) return claim;
      claim.release();
      if (rival.sandbox || round === ROUNDS) {
        const fix = `Stop it with ${data.command('down')}, or start a second one with --data DIR --port-offset N.`;
        const message = `Another sandbox is running in ${data.path} (launcher pid ${rival.launcher.pid}).\n${fix}`;
        throw new CodedError('SANDBOX_RUNNING', message);
      }
      await delay(randomInt(10, 150));
    }
  }

  update(change: Partial<Pick<ClaimRecord, 'children' | 'sandbox'>>): void {
    this.record = { ...this.record, ...change };
    // It holds the control token, so it is private; and a reader must never see half of it.
    replaceFile(this.file, JSON.stringify(this.record), { mode: 0o600 });
  }

  get isLost(): boolean {
    return !fs.existsSync(this.file);
  }

  release(): void {
    remove(this.file);
  }
}
