import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ALL_APPS, findAmong, LAUNCHER, ownApp } from '../apps.js';
import type { LogEntry } from './log-file.js';
import { type LogPosition, LogReader } from './log-reader.js';

export interface LogQuery {
  /** An app's name, or `launcher`. Without it, all logs. */
  readonly app?: string;
  /** The `positions` of the answer before, for only what is new since then. */
  readonly from?: Readonly<Record<string, LogPosition>>;
  /** Only the last so many lines. */
  readonly tail?: number;
}

export interface LogLines {
  /** In the order of time. */
  readonly lines: (LogEntry & { readonly app: string })[];
  /** How many earlier lines `tail` has left out. */
  readonly leftOut: number;
  readonly positions: Record<string, LogPosition>;
}

/** The most lines that the console hands out in one answer. */
export const MOST_LOG_LINES = 10_000;

const last = <T>(items: T[], count: number): T[] => items.slice(Math.max(0, items.length - count));
const appOf = (log: string): string => log.replace(/@.*/, '');

/** The name under which an app's lines are kept, from either of the app's names. */
export function findLog(name: string, ownServices: readonly string[]): string {
  const others = [...new Set([...ownServices, LAUNCHER])].filter((own) => !ALL_APPS.some((app) => app.name === own));
  return findAmong([...ALL_APPS, ...others.map((own) => ownApp(own, 0))], name).name;
}

/** The logs of one sandbox. Each has one writer, so under Compose it is named `<app>@<container>`. */
export class LogFolder {
  constructor(readonly path: string) {}

  /** The files of one log, the older first. */
  filesOf(log: string): [older: string, current: string] {
    return [join(this.path, `${log}.old.log`), join(this.path, `${log}.log`)];
  }

  /** The apps that have a log. */
  apps(): string[] {
    return [...new Set(this.logs().map(appOf))];
  }

  read({ app, from = {}, tail = Infinity }: LogQuery): LogLines {
    const positions: Record<string, LogPosition> = {};
    let count = 0;
    const all = this.logs()
      .filter((log) => app === undefined || appOf(log) === app)
      .flatMap((log) => {
        const reader = new LogReader(this.filesOf(log), from[log]);
        const entries = reader.readNew();
        count += entries.length;
        if (reader.position) positions[log] = reader.position;
        return last(entries, tail).map((entry) => ({ app: appOf(log), ...entry }));
      })
      .sort((a, b) => Number(a.time > b.time) - Number(a.time < b.time));
    const lines = last(all, tail);
    return { lines, leftOut: count - lines.length, positions };
  }

  private logs(): string[] {
    const files = existsSync(this.path) ? readdirSync(this.path) : [];
    return [...new Set(files.flatMap((file) => /^(.+?)(\.old)?\.log$/.exec(file)?.[1] ?? []))];
  }
}
