import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { CodedError, messageOf } from '#libs/core';
import { type App, lessonServiceFile, lessonServiceNames, portsOf } from '#libs/sandbox';
import type { Supervisor } from '../supervisor/supervisor.js';
import { checkProgramName } from './program-name.js';
import { PORT_BLOCK, type ProgramApp, programApp } from './program.js';

/** Well above the ports that `tarmac new` and `tarmac add` hand out, as those commands know of no lesson. */
const FIRST_PORT = 8500;

interface Options {
  /** Where the files of the lesson that is on are laid out. */
  readonly folder: string;
  readonly supervisor: Supervisor;
  /** Takes the port before the offset. */
  readonly isFree: (port: number) => Promise<boolean>;
  readonly untilRegistered: (app: App) => Promise<void>;
  readonly dismiss: (app: App) => Promise<void>;
}

interface Service {
  readonly app: ProgramApp;
  /** What its file held when it was last started. */
  code?: string;
  /** Why that start failed. */
  problem?: string;
}

/** The services of the lesson that is on. Each is a program like an added one, and its script is its only record. */
export class LessonServices {
  private readonly services = new Map<string, Service>();
  private following: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: Options) {}

  /**
   * Starts those that are new, restarts those that were edited, and dismisses those whose file is gone. One that was
   * stopped on purpose stays so. Resolves to why each one that should run does not.
   */
  follow(): Promise<Map<string, string>> {
    const followed = this.following.then(() => this.followNow());
    this.following = followed.catch(() => {});
    return followed;
  }

  private async followNow(): Promise<Map<string, string>> {
    const names = lessonServiceNames(this.options.folder);
    const gone = [...this.services.values()].filter(({ app }) => !names.includes(app.name));
    await Promise.all(gone.map(({ app }) => this.options.dismiss(app)));
    for (const { app } of gone) this.services.delete(app.name);

    const problems = new Map<string, string>();
    for (const name of names.filter((each) => !this.services.has(each))) {
      await this.admit(name).catch((error: unknown) => problems.set(name, messageOf(error)));
    }
    await Promise.all([...this.services.values()].map((service) => this.runLatest(service)));
    for (const [name, { problem }] of this.services) if (problem) problems.set(name, problem);
    return problems;
  }

  private async admit(name: string): Promise<void> {
    const { folder, supervisor, isFree } = this.options;
    if (supervisor.apps.some((app) => app.name === name)) {
      throw new CodedError(
        'NAME_TAKEN',
        `The lesson brings a service called ${name}, but the sandbox has one already.`,
      );
    }
    checkProgramName(name);
    const taken = supervisor.apps.flatMap(portsOf);
    let port = FIRST_PORT;
    while (taken.includes(port) || !(await isFree(port))) port += PORT_BLOCK;
    const script = lessonServiceFile(folder, name);
    const program = { port, command: [process.execPath, basename(script)], dir: dirname(script) };
    const app = { ...programApp(name, program), isOfLesson: true };
    this.services.set(name, { app });
    supervisor.admit(app);
  }

  private async runLatest(service: Service): Promise<void> {
    const { folder, supervisor, untilRegistered } = this.options;
    const { app } = service;
    if (supervisor.status().some((row) => row.app === app.name && row.state === 'running')) service.problem = undefined;
    try {
      const code = readFileSync(lessonServiceFile(folder, app.name), 'utf8');
      if (code === service.code) return;
      Object.assign(service, { code, problem: undefined });
      await supervisor.stop(app);
      await supervisor.start(app);
      await untilRegistered(app);
    } catch (error) {
      service.problem = messageOf(error);
    }
  }
}
