import { withTypedCommands } from '#libs/console-api';
import { CodedError, messageOf } from '#libs/core';
import { urlOf } from '#libs/sandbox';
import { INTERRUPTED, onInterrupt } from '../interruption.js';
import { ProgramRecords } from '../programs/records.js';
import type { DataFolder } from '../state/data-folder.js';
import type { Layout } from '../wiring.js';
import { LocalLauncher } from './local-launcher.js';
import { newsLine, readyText } from './ready-lines.js';
import { workspace } from '../workspace/workspace.js';

/** Whoever is waiting for the sandbox: the terminal, or the `up --detach` that started this process. */
interface Reporter {
  print(line: string): void;
  /** Called once, after the addresses have been printed. */
  onReady(): void;
  /** Takes the function to call if that one leaves early. */
  onLeave?(stop: () => void): void;
}

/** The addresses, and then a word on each added program that has none. */
function linesAtReady(data: DataFolder, { offset }: Layout, failures: ReadonlyMap<string, string>): string[] {
  const added = ProgramRecords.in(data).names();
  const answering = [
    ...workspace.serviceNames(),
    ...[...added, ...data.lessonServices()].filter((name) => !failures.has(name)),
  ];
  const forCompose = ProgramRecords.ofCompose()
    .names()
    .filter((name) => !added.includes(name))
    .map((name) => `${name} was added for Compose, and does not run here. Add it with a command, and it does.`);
  const notes = [...failures.values(), ...forCompose].map((note) => withTypedCommands(`${note}\n`, data.commandLine));
  return [readyText((app) => urlOf(app, offset), answering), ...notes];
}

/** Runs a sandbox in this process, and resolves once it has been told to stop and all its processes are gone. */
export async function supervise(data: DataFolder, layout: Layout, reporter: Reporter): Promise<void> {
  let ready = false;
  const launcher = new LocalLauncher(data, layout, (news) => reporter.print(newsLine(news, ready)));
  // The children are tied to this process, so leaving at once ends them too.
  onInterrupt(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'], (isRepeated) =>
    isRepeated ? process.exit(INTERRUPTED) : launcher.askToStop(),
  );
  reporter.onLeave?.(() => launcher.askToStop());
  process.on('uncaughtExceptionMonitor', (error) => launcher.note(`The launcher failed: ${error.stack}`));
  try {
    await launcher.open();
    reporter.print(`Starting the sandbox in ${data.path}`);
    if (data.hasLessonSettings) {
      const end = `${data.command('lesson stop')} ends it, and keeps your work.`;
      reporter.print(`A lesson is still on, and its settings outrank yours. ${end}`);
    }
    const failures = await Promise.race([launcher.askedToStop, launcher.startAll()]).catch((cause: unknown) => {
      launcher.note(messageOf(cause));
      if (!(cause instanceof CodedError)) throw cause;
      const message = `${cause.message}\nThe sandbox has been stopped; ${data.command('logs')} shows more.`;
      throw new CodedError((cause as CodedError).code, message, { cause });
    });
    if (failures) {
      ready = true;
      for (const line of linesAtReady(data, layout, failures)) reporter.print(line);
      if (layout.watch) reporter.print(`Watching the source in ${workspace.root}`);
      reporter.onReady();
      await launcher.askedToStop;
    }
    reporter.print('Stopping the sandbox...');
  } finally {
    await launcher.close();
  }
  reporter.print('Stopped.');
}
