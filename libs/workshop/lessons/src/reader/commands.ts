import { FAULT_KINDS, parseFault } from '#libs/chaos';
import { shippedNames } from '#libs/load';
import { type Visit, visitSchema } from '../lab/visit.js';
import type { Action } from '../lesson.js';

/** Long enough for a slow reader. The next lesson ends it. */
const FAULT_LASTS = '30m';
/** What bash, zsh, PowerShell and cmd all pass on as it is. Git Bash rewrites a word that begins with a slash. */
const PLAIN_WORD = /^[\w-][\w./:=-]*$/;
const RUNNABLE = 'lesson visit, fault add, fault clear, sweep, kill, stop and start';

interface Words {
  readonly names: readonly string[];
  /** By their names in camel case. One with no value is `true`. */
  readonly flags: Readonly<Record<string, string | number | true>>;
}

function split(words: readonly string[]): Words {
  const [names, flags] = [[] as string[], new Map<string, string | number | true>()];
  for (let at = 0; at < words.length; at++) {
    const [word = '', next] = [words[at], words[at + 1]];
    if (!word.startsWith('--')) {
      names.push(word);
      continue;
    }
    const name = word.slice(2).replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    if (name.includes('=')) throw new Error(`Write ${word.replace('=', ' ')}, with a space`);
    if (flags.has(name)) throw new Error(`${word} is given twice`);
    const isSwitch = next === undefined || next.startsWith('--');
    flags.set(name, isSwitch ? true : /^\d+$/.test(next) ? Number(next) : next);
    if (!isSwitch) at++;
  }
  return { names, flags: Object.fromEntries(flags) };
}

const flagOf = (key: unknown): string => `--${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function readVisit({ names: [path, extra], flags }: Words): Visit {
  if (extra ?? flags['path']) throw new Error('`lesson visit` takes one path, with no flag before it');
  const { data, error } = visitSchema.safeParse({ ...(path && { path }), ...flags });
  if (data) return data;
  const [issue] = error.issues;
  if (issue?.code === 'unrecognized_keys') throw new Error(`\`lesson visit\` has no option ${flagOf(issue.keys[0])}`);
  throw new Error(`${issue?.path[0] ? `${flagOf(issue.path[0])}: ` : ''}${issue?.message}`);
}

function readFault({ names: [service, extra], flags: { port, ...flags } }: Words): Action {
  if (!service || extra) throw new Error('`fault add` takes one app, and then options');
  if (port !== undefined && typeof port !== 'number') throw new Error('--port takes a number');
  const keys = Object.entries(flags).map(([key, value]) => {
    const kind = FAULT_KINDS.find((each) => `--${each}` === flagOf(key));
    return kind && value === true ? (['kind', kind] as const) : ([key, value] as const);
  });
  if (new Map(keys).size < keys.length) throw new Error('A fault has one kind');
  const fault = { ...Object.fromEntries(keys), service, ...(port !== undefined && { instance: port }) };
  parseFault(fault);
  return { fault };
}

function readSweep(words: readonly string[]): Action {
  const [scenario, ...options] = words[0]?.startsWith('--') ? [undefined, ...words] : words;
  if (scenario !== undefined && !shippedNames().includes(scenario))
    throw new Error(`A step sweeps the flight page, or one of ${shippedNames().join(', ')}`);
  if (!/^(--link \w\S*( |$))*$/.test(options.join(' ')))
    throw new Error('In a step, `sweep` has no option but --link with a link');
  return { sweep: { scenario, links: options.filter((_, at): _ is string => at % 2 === 1) } };
}

function readAction([first = '', ...rest]: readonly string[]): Action {
  if (first === 'kill' || first === 'stop' || first === 'start') {
    const { names, flags } = split(rest);
    const [[app, extra], { port, ...others }] = [names, flags];
    if (app && !extra && Object.keys(others).length === 0 && (port === undefined || typeof port === 'number'))
      return { command: first, app, port };
    throw new Error(`\`${first}\` takes one app, and --port with a number`);
  }
  if (first === 'sweep') return readSweep(rest);
  const [second, ...words] = rest;
  if (first === 'lesson' && second === 'visit') return { visit: readVisit(split(words)) };
  if (first === 'fault' && second === 'add') return readFault(split(words));
  if (first === 'fault' && second === 'clear' && words.length === 0) return { clear: 'faults' };
  throw new Error(`A step can run ${RUNNABLE}. Give any other command as \`type\`, for the student to type`);
}

/** The words after `tarmac`. */
export function wordsOf(line: string): string {
  if (line.startsWith('tarmac ')) return line.slice('tarmac '.length);
  throw new Error('A command begins with `tarmac`');
}

/** A step's command, as it is printed and as it is carried out. Throws what is wrong with it. */
export function readCommand(line: string): { command: string; run: Action } {
  const written = wordsOf(line);
  const odd = written.split(' ').find((word) => !PLAIN_WORD.test(word));
  if (odd)
    throw new Error(
      `Not every shell passes on ${odd} as it is. Use letters, digits and . / : = - _, and begin no word with /`,
    );
  const command = /^fault add (?!.*--for )/.test(written) ? `${written} --for ${FAULT_LASTS}` : written;
  return { command, run: readAction(command.split(' ')) };
}

/** The command as it is typed for a sandbox whose ports are moved by `offset`. */
export const withPortsMoved = (command: string, offset: number): string =>
  command.replace(/(?<=--(?:port|instance) )\d+(?= |$)/g, (port) => String(Number(port) + offset));
