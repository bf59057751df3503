import { setTimeout as delay } from 'node:timers/promises';
import { findAmong, LAUNCHER, ownApp, PARTS } from '#libs/sandbox';
import type { DataFolder } from '../state/data-folder.js';
import { LogReader } from '../state/log-reader.js';
import { workspace } from '../workspace/workspace.js';

export interface LogsOptions {
  readonly follow?: boolean;
  readonly tail?: number;
}

const FOLLOW_PAUSE_MS = 200;

export async function logs(data: DataFolder, app: string | undefined, { follow, tail }: LogsOptions): Promise<void> {
  const own = workspace.serviceNames().map((name) => ownApp(name, 0));
  const sources = [...PARTS, ...own, { name: LAUNCHER, ports: [0], discovered: false } as const];
  const names = (app === undefined ? sources : [findAmong(sources, app)]).map(({ name }) => name);
  const readers = names.map((name) => ({ name, reader: new LogReader(data.logFiles(name)) }));
  const width = Math.max(...names.map((name) => name.length)) + ':65535'.length;

  const readNew = (): string[] =>
    readers
      .flatMap(({ name, reader }) => reader.readNew().map((entry) => ({ name, ...entry })))
      .sort((a, b) => Number(a.time > b.time) - Number(a.time < b.time))
      .map(({ name, time, port, text }) =>
        name === LAUNCHER
          ? `${name.padEnd(width)} | ${time} ${text}\n`
          : `${`${name}:${port}`.padEnd(width)} | ${text}\n`,
      );

  const kept = data.holdsSandbox ? readNew() : [];
  if (kept.length === 0 && !follow) console.error(`There are no logs in ${data.path}.`);
  process.stdout.write(kept.slice(Math.max(0, kept.length - (tail ?? kept.length))).join(''));
  // A reader such as `head` closes the pipe when it has seen enough.
  process.stdout.on('error', () => process.exit());
  while (follow) {
    await delay(FOLLOW_PAUSE_MS);
    const fresh = readNew();
    if (fresh.length > 0) process.stdout.write(fresh.join(''));
  }
}
