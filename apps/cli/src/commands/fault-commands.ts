import { type Command, InvalidArgumentError, Option } from 'commander';
import { ConsoleApi } from '../control/console-api.js';
import { DataFolder, DEFAULT_DATA_FOLDER } from '../state/data-folder.js';

interface Shared {
  readonly data?: string;
  readonly console?: string;
  readonly json?: boolean;
}

/** The kinds that have no number of their own to be named by. */
const SWITCHES = [
  ['reset', 'reset the connection'],
  ['hang', 'never answer'],
  ['crash', 'end the process at the first request that is hit'],
  ['database', 'make the database unreachable'],
  ['heartbeats', 'stop renewing the lease at the registry'],
] as const;

function httpUrl(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('It must be a URL such as http://localhost:7979.');
}

/** The code behind the commands needs the settings library, which every other command starts faster without. */
const load = (): Promise<typeof import('./fault.js')> => import('./fault.js');

/** The two ways in which a command that goes through the console finds it. */
export const withPlace = (command: Command, folder: (text: string) => string): Command =>
  command
    .option('--data <dir>', `the folder of the sandbox's state (default: "${DEFAULT_DATA_FOLDER}")`, folder)
    .option('--console <url>', "the sandbox's console, when Compose runs it", httpUrl);

export function addFaultCommands(program: Command, folder: (text: string) => string): void {
  const fault = withPlace(program.command('fault').description('inject faults, list them and clear them'), folder);
  const command = (usage: string, summary: string): Command =>
    withPlace(fault.command(usage).description(summary), folder);
  const apiOf = (self: Command): ConsoleApi => {
    const { data = DEFAULT_DATA_FOLDER, console: url } = self.optsWithGlobals<Shared>();
    return new ConsoleApi(new DataFolder(data), url);
  };

  const add = command('add <app>', 'inject a fault into every instance of an app, or into one')
    .option('--latency <time>', 'wait this long first, such as 2s')
    .option('--jitter <time>', 'vary the wait by this much to either side')
    .option('--status <code>', 'answer with this error status')
    .option('--bytes-per-second <n>', 'send the body this slowly')
    .option('--burn <time>', 'keep the CPU busy this long for each request');
  const kindFlags = ['kind', ...SWITCHES.map(([kind]) => kind)];
  for (const [kind, summary] of SWITCHES) {
    add.addOption(new Option(`--${kind}`, summary).conflicts(kindFlags.filter((other) => other !== kind)));
  }
  add
    .option('--kind <kind>', 'the kind by its name: latency, error, slow-body, cpu or one of the five above')
    .option('--port <n>', 'only the instance on this port')
    .addOption(new Option('--instance <address>', 'only the instance with this host:port or id').conflicts('port'))
    .option('--path <pattern>', 'only requests to this path, such as /direct-flight-costs/**')
    .option('--rate <share>', 'the share of requests that it hits, from 0 to 1 (default: 1)')
    .option('--for <time>', 'how long it lasts, an hour at most (default: 5m)')
    .option('--seed <n>', 'hit the same requests in every run')
    .option('--json', 'print the fault as JSON')
    .action(async (app: string, options: Shared & Record<string, unknown>, self: Command) => {
      const { latency, jitter, status, bytesPerSecond, burn, path, rate, seed, json = false } = options;
      const kind = options['kind'] ?? SWITCHES.find(([name]) => options[name])?.[0];
      const instance = options['instance'] ?? options['port'];
      const keys = {
        kind,
        instance,
        latency,
        jitter,
        status,
        bytesPerSecond,
        burn,
        path,
        rate,
        seed,
        for: options['for'],
      };
      await (await load()).addFault(apiOf(self), app, keys, json);
    });

  command('load <file>', 'inject the faults that a file lists').action(
    async (file: string, _: Shared, self: Command) => {
      const addAll = await (await load()).prepareFaults(file);
      await addAll(apiOf(self));
    },
  );

  command('list', 'show the faults that the instances have, with their hits')
    .option('--json', 'as an array')
    .action(async ({ json = false }: Shared, self: Command) => (await load()).listFaults(apiOf(self), json));

  command('clear [app-or-id]', 'remove all faults, those of one app, or one').action(
    async (which: string | undefined, _: Shared, self: Command) => (await load()).clearFaults(apiOf(self), which),
  );
}
