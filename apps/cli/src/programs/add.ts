import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { withTypedCommands } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { type App, GATEWAY, ownApp, urlOf } from '#libs/sandbox';
import { COMPOSE_SERVICE, publishedUrl } from '../compose/environment.js';
import { quoted } from '../invocation.js';
import { portProblems } from '../ports.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { choosePort } from '../workspace/choose-port.js';
import { workspace } from '../workspace/workspace.js';
import { addressIn, isAway, ownPortProblem } from './adopted.js';
import { startProblemOf } from './command-line.js';
import { checkProgramName } from './program-name.js';
import { PORT_BLOCK, type Program, programApp, type Variables } from './program.js';
import { addedPrograms, ProgramRecords } from './records.js';

export interface AddOptions {
  readonly data: string;
  readonly dir?: string;
  readonly health?: string;
  readonly env?: Variables;
  readonly startTimeout?: number;
  readonly port?: number;
  readonly url?: string;
  readonly image?: string;
  readonly dockerfile?: string;
}

const refusal = (message: string): CodedError => new CodedError('BAD_PROGRAM', `${message} Nothing was changed.`);

function checkName(name: string, records: ProgramRecords): void {
  if (records.names().includes(name)) {
    throw refusal(`${name} has been added already. To change it, \`tarmac remove ${name}\` and add it again.`);
  }
  checkProgramName(name);
}

/** What runs, from the words and flags that say so. */
function sourceOf(command: readonly string[], { url, image, dockerfile, dir }: AddOptions): Omit<Program, 'port'> {
  if (url !== undefined) {
    if (command.length > 0) throw refusal('Give either a command, or --url for a program that you run yourself.');
    return { url: new URL(url).origin };
  }
  if (command[0] === '') throw refusal('The first word of the command is empty, but must name a program.');
  if (image !== undefined || dockerfile !== undefined) return { image, dockerfile, ...(command[0] && { command }) };
  if (COMPOSE_SERVICE) throw refusal('Under Compose a program needs a container. Give --image or --dockerfile.');
  if (command.length === 0) {
    throw refusal('Give its command after two dashes, as in `-- python app.py`, or --url if you run it yourself.');
  }
  const folder = resolve(dir ?? '.');
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw refusal(`${folder} is not a folder.`);
  return { command, dir: folder, path: process.env['PATH'] };
}

function portFor(url: string | undefined, wanted: number | undefined, apps: readonly App[], offset: number): number {
  if (url === undefined) return choosePort(apps, wanted);
  const problem = ownPortProblem(url, apps, offset);
  if (problem) throw refusal(`${url} cannot be adopted: ${problem}.`);
  return choosePort([...apps, ownApp('the program itself', addressIn(url).port - offset)], wanted, PORT_BLOCK);
}

async function notesOn(name: string, program: Program): Promise<string[]> {
  const { url, command: args = [] } = program;
  if (url !== undefined) {
    const away = (await isAway(url)) ? [`Nothing listens at ${url} yet.`] : [];
    return [...away, `\`tarmac env ${name}\` prints the variables with which it reports traces and calls others.`];
  }
  const problem = startProblemOf(program);
  const variable = args.find((argument) => /^(\S*[=:])?(\$PORT|\$\{PORT\}|%PORT%|\$env:PORT)$/.test(argument));
  return [
    ...(problem ? [`As things are, it will not start: ${problem}.`] : []),
    ...(variable ? [`No shell will fill in ${variable}. Write {PORT} for the port.`] : []),
    ...(args.includes('') ? ['One argument is empty. If it was $PORT, your shell has replaced it: write {PORT}.'] : []),
  ];
}

export async function addProgram(name: string, command: readonly string[], options: AddOptions): Promise<void> {
  const { health, env, startTimeout, image, dockerfile, dir } = options;
  const data = new DataFolder(options.data);
  const isForCompose = (COMPOSE_SERVICE ?? image ?? dockerfile) !== undefined;
  const records = isForCompose ? ProgramRecords.ofCompose() : ProgramRecords.in(data);
  checkName(name, records);
  if (data.lessonServices().includes(name)) throw refusal(`The lesson that is on has a service called ${name}.`);
  const source = sourceOf(command, options);
  const sandbox = isForCompose ? undefined : liveClaim(data)?.sandbox;
  const offset = sandbox?.offset ?? 0;
  const others = [...workspace.apps(), ...addedPrograms(data).filter((other) => other.name !== name)];
  const port = portFor(source.url, options.port, others, offset);
  const program: Program = { port, ...source, env, health, startTimeoutSeconds: startTimeout };
  const address = `${isForCompose ? publishedUrl(GATEWAY) : urlOf(GATEWAY, offset)}/${name}/`;

  if (isForCompose) {
    const { addToCompose } = await import('../compose/programs/override.js');
    const lines = addToCompose({ name, port, image, dockerfile, dir, command, url: source.url });
    records.write(name, program);
    return console.log([`Added ${name}, for Compose.`, ...lines, `It then answers at ${address}`].join('\n'));
  }
  records.write(name, program);
  const what = program.url
    ? `which you run at ${program.url}`
    : `to run in ${program.dir}:\n\n  ${command.map(quoted).join(' ')}\n`;
  console.log(`Added ${name}, ${what}`);
  const taken = sandbox ? await portProblems([programApp(name, program)], offset) : [];
  for (const { message } of taken) console.log(`${message} Stop that one, or add ${name} anew with --port.`);
  const start = data.command(sandbox ? `start ${name}` : 'up');
  console.log(`${start} starts ${program.url ? 'its sidecar' : 'it'}, and it then answers at ${address}`);
  for (const note of await notesOn(name, program)) console.log(withTypedCommands(note, data.commandLine));
}
