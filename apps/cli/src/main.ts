import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { withTypedCommands, WORDS } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { ALL_APPS, HIGHEST_OFFSET, MOST_FLIGHTS, MOST_INSTANCES } from '#libs/sandbox';
import { folder, loopbackUrl, time, traceId, wholeNumber } from './arguments.js';
import { down, reset } from './commands/down.js';
import { addFaultCommands } from './commands/fault-commands.js';
import { logs, type LogsOptions } from './commands/logs.js';
import { commandApp, status } from './commands/processes.js';
import { run, type RunOptions } from './commands/run.js';
import { save, type SaveOptions } from './commands/save.js';
import { up, type UpOptions } from './commands/up.js';
import { addComposeCommands } from './compose/commands.js';
import { placeOf, withPlace } from './control/place.js';
import type { DoctorOptions } from './doctor/doctor.js';
import { PROGRAM } from './invocation.js';
import { addLessonCommands } from './lesson/lesson-commands.js';
import { describeLoad } from './load/load-command.js';
import type { NewOptions } from './new/new.js';
import { addProgramCommands } from './programs/program-commands.js';
import type { SeedOptions } from './seed/seed.js';
import { DataFolder, DEFAULT_DATA_FOLDER } from './state/data-folder.js';
import { describeSweep } from './sweep/sweep-command.js';
import { HIGHEST_PORT, LOWEST_PORT, workspace } from './workspace/workspace.js';

type With = { readonly data: string };

const manifest = readFileSync(new URL('../../../../package.json', import.meta.url), 'utf8');
const { version, description } = JSON.parse(manifest) as { version: string; description: string };
const program = new Command('tarmac').description(description).version(version).enablePositionalOptions();
program.addHelpText(
  'after',
  `\nAn app is a service of your own, a program that you added, or one of these, which also go by their service names:\n  ${ALL_APPS.map(({ name }) => name).join(', ')}`,
);

const command = (usage: string, summary: string): Command =>
  program
    .command(usage)
    .description(summary)
    .option('--data <dir>', "the folder of the sandbox's state", folder, DEFAULT_DATA_FOLDER);

/** For a command that only talks to a running sandbox, and so can do that through its console. */
const remoteCommand = (usage: string, summary: string, url?: (text: string) => string): Command =>
  withPlace(program.command(usage).description(summary), url);

command('up', 'start the whole sandbox')
  .option('-d, --detach', 'leave it running in the background')
  .option('-w, --watch', 'rebuild and restart the apps whose source changes')
  .option('--port-offset <n>', 'add this to every port', wholeNumber(0, HIGHEST_OFFSET), 0)
  .option('--config <dir>', 'the settings to serve (default: config/ in a checkout, else <data>/config)', folder)
  .option('--faults <file>', 'inject the faults in this file once the sandbox is ready')
  .action((options: UpOptions) => up(options));

command('down', 'stop the sandbox and keep its data').action(({ data }: With) => down(new DataFolder(data)));

remoteCommand('status', 'list its processes')
  .option('--json', 'as an array of {app, port, pid, state}')
  .action(({ json = false }: { json?: boolean }, self: Command) => status(placeOf(self), json));

remoteCommand('logs [app]', 'print the log of one app, or all logs merged')
  .option('-f, --follow', 'go on printing new lines')
  .option('-n, --tail <n>', 'start with only the last n lines', wholeNumber(0, 1_000_000))
  .option('--trace <id>', "only one request's lines, from all apps", traceId)
  .action((app: string | undefined, options: LogsOptions, self: Command) => logs(placeOf(self), app, options));

remoteCommand('save <file.html>', 'write the last half hour, or a part of it, as one file that replays offline')
  .option('--since <time>', 'its start: 14:05, 14:05:30, or 5m for five minutes ago', time)
  .option('--until <time>', 'its end, likewise (default: now)', time)
  .action((file: string, options: SaveOptions, self: Command) => save(placeOf(self), file, options));

command('reset', 'stop the sandbox and delete its data, your work on lessons too')
  .option('--yes', 'do not ask before deleting work on lessons')
  .action(({ data, yes }: With & { yes?: boolean }) => reset(new DataFolder(data), yes));

for (const [action, summary] of [
  ['stop', 'shut an app down cleanly; it stays stopped'],
  ['start', 'start an app again'],
  ['kill', 'end an app with SIGKILL; it stays dead'],
] as const) {
  remoteCommand(`${action} <app>`, summary)
    .option('--port <n>', 'only the instance on this port', wholeNumber(1, 65_535))
    .action((app: string, { port }: { port?: number }, self: Command) =>
      commandApp(placeOf(self), { action, app, port }),
    );
}

remoteCommand('scale <app>', 'run exactly n instances of an app')
  .argument('<n>', `from 0 to ${MOST_INSTANCES}`, wholeNumber(0, MOST_INSTANCES))
  .action((app: string, count: number, _: unknown, self: Command) =>
    commandApp(placeOf(self), { action: 'scale', app, count }),
  );

command('new <name>', 'make a service of your own, which runs with the sandbox')
  .option('--port <n>', 'its port (default: 8100, then 8110...)', wholeNumber(LOWEST_PORT, HIGHEST_PORT))
  .option('--db <kind>', 'give it a database: postgres (TypeORM) or mongo (the official driver)')
  .option('--events', 'give it a publisher and a consumer of events')
  .option('--config <dir>', 'where its settings go (default: the folder that the sandbox serves)', folder)
  .action(async (name: string, options: NewOptions) => (await import('./new/new.js')).newService(name, options));

command('build', 'compile the services of your own, as a start would').action(() =>
  workspace.build((line) => console.error(line)),
);

command('doctor', 'check Node, the system, ports, PostgreSQL, Docker and k6, and say how to fix each problem')
  .option(
    '--port-offset <n>',
    "check the ports moved by this (default: the running sandbox's, or 0)",
    wholeNumber(0, HIGHEST_OFFSET),
  )
  .option('--json', 'as an array of {check, status, detail, fix}')
  .action(async (options: DoctorOptions) => {
    const { doctor } = await import('./doctor/doctor.js');
    if (!(await doctor(options))) process.exitCode = 1;
  });

remoteCommand('seed', 'add a larger timetable with fares, the same one every time')
  .option('--flights <n>', `how many, up to ${MOST_FLIGHTS}`, wholeNumber(1, MOST_FLIGHTS), 1000)
  .option('--connections <url>', 'the connection service, to reach it past the console', loopbackUrl)
  .option('--costs <url>', 'the cost service, likewise', loopbackUrl)
  .action(async (options: SeedOptions, self: Command) => (await import('./seed/seed.js')).seed(placeOf(self), options));

addProgramCommands(command);
addFaultCommands(program);
addLessonCommands(program);
describeLoad(remoteCommand('load [scenario]', 'run a load scenario, by its name or from a file', loopbackUrl));
describeSweep(remoteCommand('sweep [scenario]', 'break each link in turn, and report the weak spots', loopbackUrl));
addComposeCommands(program);

program
  .command('run <app> [--key=value...]')
  .description('run one app in the foreground')
  .option('--data <dir>', 'join the sandbox in this folder', folder)
  .option('-w, --watch', 'rebuild and restart it when its source changes')
  .addOption(
    new Option('--inspect [port]', 'open a debugger on 127.0.0.1')
      .preset('9229')
      .argParser(wholeNumber(LOWEST_PORT, HIGHEST_PORT)),
  )
  // Every other option is a setting of the app's.
  .allowUnknownOption()
  .action((app: string, args: string[], options: RunOptions) => run(app, args, options));

// The reader of the output may leave, or the terminal close, while there is still a sandbox to shut down.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

let commandLine = `${PROGRAM} ${WORDS}`;
program.hook('preAction', (_, action) => {
  ({ commandLine } = placeOf(action));
});

try {
  await program.parseAsync();
} catch (error) {
  const isForeseen = error instanceof CodedError || (error instanceof Error && 'syscall' in error);
  console.error(isForeseen ? withTypedCommands(error.message, commandLine) : error);
  process.exit(1);
}
