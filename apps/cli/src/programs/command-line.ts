// What a program is started with: its arguments, its environment, and the file that its name stands for.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Program, Variables } from './program.js';

/**
 * What the launcher's environment holds for Tarmac's own apps, among them its secrets, and what `npm start` put there.
 * An exporter's setting would send the program's traces past its sidecar.
 */
const NOT_INHERITED = /^(TARMAC_|SPRING_|EUREKA_|ENCRYPT_|OTEL_EXPORTER_|NODE_OPTIONS$|SERVER_PORT$|INIT_CWD$)/i;
const FROM_NPM = /^npm_/;

/** `{PORT}` and the like become the variable's value, and `{{PORT}}` becomes `{PORT}`. All else stays, `${PORT}` too. */
export function fillIn(text: string, variables: Variables): string {
  return text.replace(/\{(\{(\w+)\})\}|(?<!\$)\{(\w+)\}/g, (whole, kept?: string, escaped?: string, name?: string) => {
    if (!Object.hasOwn(variables, escaped ?? name ?? '')) return whole;
    return kept ?? variables[name ?? ''] ?? whole;
  });
}

/** The sandbox's variables with those of `--env` on top. */
export function ownVariables({ env = {} }: Program, variables: Variables): Variables {
  const given = Object.entries(env).map(([name, value]): [string, string] => [name, fillIn(value, variables)]);
  // Python holds its output back when that goes to a pipe, and on Windows would not write it as UTF-8.
  return { PYTHONUNBUFFERED: '1', PYTHONIOENCODING: 'utf-8', ...variables, ...Object.fromEntries(given) };
}

export function environmentOf(program: Program, variables: Variables, inherited: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  // Windows spells it `Path`.
  const isPath = (name: string): boolean => name.toUpperCase() === 'PATH';
  const entries = Object.entries(inherited);
  const paths = [program.path, entries.find(([name]) => isPath(name))?.[1]];
  const folders = new Set(paths.flatMap((path) => path?.split(delimiter) ?? []));
  return {
    ...Object.fromEntries(
      entries.filter(([name]) => !NOT_INHERITED.test(name) && !FROM_NPM.test(name) && !isPath(name)),
    ),
    PATH: [...folders].join(delimiter),
    PWD: program.dir,
    ...variables,
  };
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

function mayRun(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Why the system would not start this, in words that follow "did not start:". Undefined when it would. */
export function startProblem(
  name: string,
  dir: string,
  path: string,
  isWindows: boolean = process.platform === 'win32',
): string | undefined {
  if (kindOf(dir) !== 'folder') return `its folder ${dir} is not there`;
  const hasFolder = (isWindows ? /[\\/]/ : /\//).test(name);
  const folders = hasFolder ? [dir] : [...(isWindows ? [dir] : []), ...path.split(delimiter)];
  const filesWith = (...endings: string[]): string[] =>
    folders
      .flatMap((folder) => endings.map((ending) => resolve(dir, folder, name + ending)))
      .filter((file) => kindOf(file) === 'file');
  const files = isWindows ? filesWith('', '.com', '.exe', '.cmd', '.bat') : filesWith('');
  if (files.some((file) => (isWindows ? /\.(com|exe)$/i.test(file) : mayRun(file)))) return undefined;

  const batchFile = isWindows && files.find((file) => /\.(cmd|bat)$/i.test(file));
  if (batchFile) {
    return `${batchFile} is a batch file, and Tarmac starts no shell. Name the program that it runs, or put \`cmd /c\` before it`;
  }
  const interpreter = 'put its interpreter before it, as in `python app.py`';
  if (files[0])
    return `${files[0]} is not executable. ${isWindows ? 'Please' : 'Give it `chmod +x`, or'} ${interpreter}`;
  if (/\s/.test(name))
    return `there is no program called ${JSON.stringify(name)}. Give each argument as a word of its own, without quotes around the whole`;
  if (hasFolder) return `there is no file ${resolve(dir, name)}`;
  if (/^\w+=/.test(name)) return `there is no program called ${JSON.stringify(name)}. Give a variable with --env`;
  const isBeside = kindOf(resolve(dir, name)) === 'file';
  return `there is no program called ${JSON.stringify(name)} on the PATH${isBeside ? `. Write ./${name}, or ${interpreter}` : ''}`;
}

/** The same for a recorded program, were this process to start it. */
export function startProblemOf(program: Program): string | undefined {
  const { command: [name = ''] = [], dir = '', env, image, dockerfile } = program;
  if (image ?? dockerfile) return 'it is an image, which only `docker compose up` runs';
  return startProblem(name, dir, environmentOf(program, env ?? {}, process.env)['PATH'] ?? '');
}
