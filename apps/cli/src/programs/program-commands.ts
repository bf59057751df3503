import { type Command, InvalidArgumentError, Option } from 'commander';
import { HIGHEST_OFFSET } from '#libs/sandbox';
import { folder, wholeNumber } from '../arguments.js';
import { HIGHEST_PORT, LOWEST_PORT } from '../workspace/workspace.js';
import type { AddOptions } from './add.js';
import type { EnvOptions } from './env.js';
import { RULES } from './program-file.js';
import { DEFAULT_START_SECONDS, LONGEST_START_SECONDS, PORT_BLOCK, type Program, type Variables } from './program.js';
import { FORMATS } from './variable-formats.js';

const valueOf =
  (key: keyof Program) =>
  (text: string): string => {
    const [holds, must] = RULES[key];
    if (holds(text)) return text;
    throw new InvalidArgumentError(`It must ${must}.`);
  };

function variable(text: string, earlier: Variables = {}): Variables {
  const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('It must be NAME=value.');
  if (name === 'PORT') throw new InvalidArgumentError('The sandbox gives each instance a PORT of its own.');
  return { ...earlier, [name]: value };
}

const EXAMPLES = `
The command follows two dashes. It passes through no shell, and {PORT} in an argument becomes the port to listen on:
  tarmac add loyalty -- python app.py
  tarmac add files --dir docs -- python3 -m http.server {PORT} --bind 127.0.0.1
  tarmac add loyalty --url http://localhost:5000`;

export function addProgramCommands(command: (usage: string, summary: string) => Command): void {
  const url = new Option('--url <url>', 'adopt a program that you run yourself on this machine');
  command('add <name> [command...]', 'let any program join the sandbox, behind a sidecar')
    .option('--dir <dir>', 'where the command runs (default: the current folder)', folder)
    .option(
      '--health <path>',
      'the path that answers 2xx while it is well (default: its port is open)',
      valueOf('health'),
    )
    .option('--env <name=value>', 'a further variable for it; may be repeated', variable)
    .option(
      '--start-timeout <seconds>',
      `how long it may take to listen (default: ${DEFAULT_START_SECONDS})`,
      wholeNumber(1, LONGEST_START_SECONDS),
    )
    .option(
      '--port <n>',
      "its sidecar's port (default: 8100, then 8110...)",
      wholeNumber(LOWEST_PORT, HIGHEST_PORT - PORT_BLOCK),
    )
    .addOption(url.argParser(valueOf('url')).conflicts(['dir', 'env', 'startTimeout', 'image', 'dockerfile']))
    .addOption(
      new Option('--image <image>', 'under Compose: run this image')
        .argParser(valueOf('image'))
        .conflicts(['dir', 'dockerfile']),
    )
    .option('--dockerfile <file>', 'under Compose: build this, with --dir as its context', valueOf('dockerfile'))
    .showHelpAfterError(
      "(A program's own command and options go after two dashes, as in: add loyalty -- python app.py)",
    )
    .addHelpText('after', EXAMPLES)
    .action(async (name: string, words: string[], options: AddOptions) =>
      (await import('./add.js')).addProgram(name, words, options),
    );

  command('remove <name>', 'stop an added program, and forget it').action(
    async (name: string, { data }: { data: string }) => (await import('./remove.js')).removeProgram(name, data),
  );

  command('env <name>', 'print the variables of an added program')
    .addOption(
      new Option('--format <format>', 'how to write them')
        .choices(Object.keys(FORMATS))
        .default(process.platform === 'win32' ? 'powershell' : 'sh'),
    )
    .option('--port <n>', 'those of the instance on this port', wholeNumber(1, 65_535))
    .option('--port-offset <n>', 'that of the sandbox, if it does not run yet', wholeNumber(0, HIGHEST_OFFSET))
    .action(async (name: string, options: EnvOptions) => (await import('./env.js')).printVariables(name, options));
}
