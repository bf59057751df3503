// The format of a program's record. Each rule also judges the flag of `tarmac add` that fills its key.
import { isAbsolute } from 'node:path';
import { CodedError, isLoopback, maskUrl, messageOf } from '#libs/core';
import { HIGHEST_PORT, LOWEST_PORT } from '../workspace/workspace.js';
import { LONGEST_START_SECONDS, PORT_BLOCK, type Program } from './program.js';

export const MOST_RECORD_BYTES = 256 * 1024;
const SHOWN_CHARACTERS = 100;

/** No system can pass on a NUL. */
const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');
const isWord = (value: unknown): value is string => isText(value) && value !== '';
const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isBetween = (least: number, most: number) => (value: unknown) =>
  Number.isInteger(value) && Number(value) >= least && Number(value) <= most;

function isLocalOrigin(value: unknown): boolean {
  const url = isText(value) ? URL.parse(value) : null;
  return url?.protocol === 'http:' && isLoopback(url.hostname) && url.port !== '0' && url.href === `${url.origin}/`;
}

export const RULES: Readonly<Record<keyof Program, readonly [holds: (value: unknown) => boolean, must: string]>> = {
  port: [
    isBetween(LOWEST_PORT, HIGHEST_PORT - PORT_BLOCK),
    `be a whole number from ${LOWEST_PORT} to ${HIGHEST_PORT - PORT_BLOCK}`,
  ],
  command: [
    (value) => Array.isArray(value) && isWord(value[0]) && value.every(isText),
    'be a list of the program and its arguments, such as ["python", "app.py"]',
  ],
  dir: [(value) => isWord(value) && isAbsolute(value), 'be the full path of a folder'],
  path: [isText, 'be a list of folders, as in PATH'],
  env: [
    (value) => isObject(value) && Object.entries(value).every(([key, text]) => /^[^=\0]+$/.test(key) && isText(text)),
    'hold names and texts, such as { "MODE": "demo" }',
  ],
  url: [isLocalOrigin, 'be an http address on this machine, with no path or login, such as http://localhost:5000'],
  image: [isWord, 'name an image'],
  dockerfile: [isWord, 'name a file'],
  health: [(value) => isText(value) && /^\/[!-~]*$/.test(value), 'be a path without spaces, such as /health'],
  startTimeoutSeconds: [isBetween(1, LONGEST_START_SECONDS), `be a whole number from 1 to ${LONGEST_START_SECONDS}`],
};

/** Notepad and PowerShell save with a byte order mark, and in UTF-16. */
function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(bytes);
}

function problemIn(record: object): string | undefined {
  const unknown = Object.keys(record).find((key) => !Object.hasOwn(RULES, key));
  if (unknown !== undefined) return `${JSON.stringify(unknown)} is not one of ${Object.keys(RULES).join(', ')}`;
  for (const [key, value] of Object.entries({ port: undefined, ...record })) {
    const [holds, must] = RULES[key as keyof Program];
    if (holds(value)) continue;
    const shown = JSON.stringify(key === 'url' && isText(value) ? maskUrl(value) : value) ?? 'missing';
    return `${key} ${key === 'env' ? '' : `is ${shown.slice(0, SHOWN_CHARACTERS)}, but `}must ${must}`;
  }
  const present = (...keys: (keyof Program)[]): string[] => keys.filter((key) => key in record);
  const [source, second] = present('url', 'image', 'dockerfile');
  const [stray = second] = source === 'url' ? present('command', 'dir', 'path', 'env', 'startTimeoutSeconds') : [];
  if (stray) return `${stray} does not go with ${source}`;
  if (!source && present('command', 'dir').length < 2) return 'it must have a command and a dir, or else a url';
  return undefined;
}

export function parseProgram(bytes: Buffer, file: string): Program {
  const refusal = (what: string): CodedError => new CodedError('BAD_PROGRAM_FILE', `${file}: ${what}.`);
  if (bytes.length > MOST_RECORD_BYTES) throw refusal(`it is larger than ${MOST_RECORD_BYTES / 1024} KiB`);
  let record: unknown;
  try {
    record = JSON.parse(decode(bytes));
  } catch (error) {
    throw refusal(messageOf(error));
  }
  const problem = isObject(record) ? problemIn(record) : 'it must hold one JSON object';
  if (problem) throw refusal(problem);
  return record as Program;
}
