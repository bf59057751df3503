import { type Command, Option } from 'commander';
import { placeOf, withPlace } from '../control/place.js';

type Options = { readonly json?: boolean } & Readonly<Record<string, unknown>>;

/** The flags that have the names of a fault's keys. */
const KEYS = [
  'from',
  'direction',
  'latency',
  'jitter',
  'status',
  'bytesPerSecond',
  'burn',
  'path',
  'rate',
  'seed',
  'for',
];

/** The kinds that have no number of their own to be named by. */
const SWITCHES = [
  ['reset', 'reset the connection'],
  ['hang', 'never answer'],
  ['black-hole', 'let nothing through a link, and tell neither end'],
  ['crash', 'end the process at the first request that is hit'],
  ['database', 'make the database unreachable'],
  ['heartbeats', 'stop renewing the lease at the registry'],
] as const;

/** The code behind the commands needs the settings library, which every other command starts faster without. */
const load = (): Promise<typeof import('./fault.js')> => import('./fault.js');

export function addFaultCommands(program: Command): void {
  const fault = withPlace(program.command('fault').description('inject faults, list them and clear them'));
  const command = (usage: string, summary: string): Command => withPlace(fault.command(usage).description(summary));

  const add = command(
    'add <app>',
    'inject a fault into an app, or into the links to postgres, mongo, redis or a platform service',
  )
    .option('--latency <time>', 'wait this long first, such as 2s')
    .option('--jitter <time>', 'vary the wait by this much to either side')
    .option('--status <code>', 'answer with this error status')
    .option('--bytes-per-second <n>', 'send the body this slowly, or limit the bandwidth of a link')
    .option('--burn <time>', 'keep the CPU busy this long for each request');
  const switches = SWITCHES.map(([kind, summary]) => new Option(`--${kind}`, summary));
  for (const option of switches) {
    const others = switches.filter((other) => other !== option).map((other) => other.attributeName());
    add.addOption(option.conflicts(['kind', ...others]));
  }
  add
    .option('--kind <kind>', 'the kind by its name: latency, error, slow-body, bandwidth, cpu or one of the six above')
    .option('--from <app>', 'only the calls or connections of this app')
    .option('--direction <way>', 'on a link: upstream (towards the target), downstream or both (default: both)')
    .option('--port <n>', "only the instance on this port; on a link, that is the caller's")
    .addOption(new Option('--instance <address>', 'only the instance with this host:port or id').conflicts('port'))
    .option('--path <pattern>', 'only requests to this path, such as /direct-flight-costs/**')
    .option('--rate <share>', 'the share of requests or connections that it hits, from 0 to 1 (default: 1)')
    .option('--for <time>', 'how long it lasts, an hour at most (default: 5m)')
    .option('--seed <n>', 'hit the same requests in every run')
    .option('--json', 'print the fault as JSON')
    .action(async (app: string, options: Options, self: Command) => {
      const kind = options['kind'] ?? switches.find((option) => options[option.attributeName()])?.name();
      const instance = options['instance'] ?? options['port'];
      const keys = { kind, instance, ...Object.fromEntries(KEYS.map((key) => [key, options[key]])) };
      await (await load()).addFault(placeOf(self).api, app, keys, options.json ?? false);
    });

  command('load <file>', 'inject the faults that a file lists').action(
    async (file: string, _: Options, self: Command) => {
      const addAll = await (await load()).prepareFaults(file);
      await addAll(placeOf(self).api);
    },
  );

  command('list', 'show the faults that the instances have, with their hits')
    .option('--json', 'as an array')
    .action(async ({ json = false }: Options, self: Command) => (await load()).listFaults(placeOf(self).api, json));

  command('clear [app-or-id]', 'remove all faults, those of one target, or one').action(
    async (which: string | undefined, _: Options, self: Command) =>
      (await load()).clearFaults(placeOf(self).api, which),
  );
}
