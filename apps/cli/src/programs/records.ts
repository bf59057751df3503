import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { CodedError, messageOf, remove, replaceFile } from '#libs/core';
import { ALL_APPS, type App, portsOf } from '#libs/sandbox';
import type { DataFolder } from '../state/data-folder.js';
import { namesIn } from '../state/names-in.js';
import { workspace } from '../workspace/workspace.js';
import { parseProgram } from './program-file.js';
import { type Program, type ProgramApp, programApp } from './program.js';

const RECORD_FILE = /^([a-z][a-z\d-]*)\.json$/;

/** The programs that `tarmac add` has recorded for one sandbox, each in a file of its own. */
export class ProgramRecords {
  private constructor(
    private readonly folder: string,
    private readonly data?: DataFolder,
  ) {}

  /** Those that `tarmac up` runs with this data folder. */
  static in(data: DataFolder): ProgramRecords {
    return new ProgramRecords(data.programs, data);
  }

  /** Those that Compose runs. Its data folder is a volume that `down --volumes` deletes, so they are in the checkout. */
  static ofCompose(): ProgramRecords {
    return new ProgramRecords(join(workspace.root, 'apps', '.added-programs'));
  }

  /** This reads no file, so a broken one can still be removed. */
  names(): string[] {
    return namesIn(this.folder)
      .flatMap((file) => RECORD_FILE.exec(file)?.[1] ?? [])
      .sort();
  }

  fileOf(name: string): string {
    return join(this.folder, `${name}.json`);
  }

  /** The program of that name, unless its record is broken or it has the name or a port of one of `others`. */
  app(name: string, others: readonly App[] = []): ProgramApp {
    const file = this.fileOf(name);
    try {
      const app = programApp(name, parseProgram(readFileSync(file), file));
      for (const other of others) {
        if (other.name === name || other.service === name) throw new Error(`${file}: another app is called ${name}.`);
        const shared = portsOf(app).find((port) => portsOf(other).includes(port));
        if (shared) throw new Error(`${file}: port ${shared} belongs to ${other.name}.`);
      }
      return app;
    } catch (cause) {
      const fix = `Mend the file, or forget the program with \`tarmac remove ${name}\` and add it again.`;
      throw new CodedError('BAD_PROGRAM_FILE', `${messageOf(cause)}\n${fix}`, { cause });
    }
  }

  /** Those whose record is sound, and fits in with `others`. */
  apps(others: readonly App[] = []): ProgramApp[] {
    const apps: ProgramApp[] = [];
    for (const name of this.names()) {
      try {
        apps.push(this.app(name, [...others, ...apps]));
      } catch {
        // Whoever asks for it by name hears what is wrong.
      }
    }
    return apps;
  }

  /** Whether the record is still the one that this app was made from. */
  holds({ name, program }: ProgramApp): boolean {
    try {
      return isDeepStrictEqual(this.app(name).program, program);
    } catch {
      return false;
    }
  }

  /** Nothing is written that could not be read back. In a data folder it is private, as arguments and variables may hold passwords. */
  write(name: string, program: Program): void {
    const content = Buffer.from(`${JSON.stringify(program, undefined, 2)}\n`);
    parseProgram(content, this.fileOf(name));
    this.data?.adopt();
    mkdirSync(this.folder, { recursive: true });
    replaceFile(this.fileOf(name), content, this.data && { mode: 0o600 });
  }

  /** Its log goes too, since `reset` deletes only what is named after an app that it knows. */
  delete(name: string): void {
    remove(this.fileOf(name));
    const isShared = workspace.serviceNames().includes(name) || ALL_APPS.some((app) => app.name === name);
    if (!isShared) for (const file of this.data?.logs.filesOf(name) ?? []) remove(file);
  }
}

/** All that the sandbox of this folder runs: what Tarmac ships, the user's services, and then the added programs. */
export function sandboxApps(data: DataFolder): App[] {
  const records = ProgramRecords.in(data);
  const apps = workspace.apps();
  for (const name of records.names()) apps.push(records.app(name, apps));
  return apps;
}

/** The programs whose names and ports a new service must leave alone, however the sandbox is run. */
export const addedPrograms = (data: DataFolder): ProgramApp[] => [
  ...ProgramRecords.in(data).apps(),
  ...ProgramRecords.ofCompose().apps(),
];
