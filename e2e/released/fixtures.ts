import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startProcess } from '#libs/testing';
import { copyCheckout } from '../support/checkout-copy.js';

const FIXTURES = join(import.meta.dirname, 'fixtures');

export const readFixture = (name: string): string => readFileSync(join(FIXTURES, `${name}.txt`), 'utf8');

/** Lays out a folder of fixtures as the release wrote it, without the `.txt` that hides each file from the tools. */
export function unpack(name: string, to: string): void {
  const from = join(FIXTURES, name);
  for (const file of readdirSync(from, { recursive: true, encoding: 'utf8' })) {
    if (statSync(join(from, file)).isFile()) cpSync(join(from, file), join(to, file.replace(/\.txt$/, '')));
  }
}

/** Today's checkout as a user has it after a pull: with the `config/` and the service that they made on the release. */
export function pulledCheckout(folder: string): void {
  copyCheckout(folder);
  rmSync(join(folder, 'config'), { recursive: true });
  unpack('settings', join(folder, 'config'));
  unpack('checkout-service', join(folder, 'apps', 'seats'));
}

/** Runs a command, expects it to succeed, and returns what it printed. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const started = startProcess(command, args, { cwd, env: { ...process.env, NO_COLOR: '1' } });
  expect(await started.exited, started.output()).toBe(0);
  return started.output();
}

/** Expects a collection to read as it did from the release, whose reply is kept without its origin. */
export async function expectReleasedReply(fixture: string, origin: string, path: string): Promise<void> {
  const text = await (await fetch(origin + path)).text();
  expect(JSON.parse(text.replaceAll(origin, ''))).toEqual(JSON.parse(readFixture(`replies/${fixture}.json`)));
}

/** The statuses of some GETs, sent one after the other. */
export async function statusesOf(count: number, url: string, headers = {}): Promise<number[]> {
  const statuses: number[] = [];
  while (statuses.length < count) statuses.push((await fetch(url, { headers })).status);
  return statuses;
}
