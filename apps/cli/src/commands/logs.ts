import { setTimeout as delay } from 'node:timers/promises';
import { findLog, LAUNCHER, type LogLines, type LogQuery, MOST_LOG_LINES } from '#libs/sandbox';
import type { Place } from '../control/place.js';
import { ProgramRecords } from '../programs/records.js';
import { workspace } from '../workspace/workspace.js';

export interface LogsOptions {
  readonly follow?: boolean;
  readonly tail?: number;
}

const FOLLOW_PAUSE_MS = 200;

export async function logs(place: Place, wanted: string | undefined, { follow, tail }: LogsOptions): Promise<void> {
  const { data, api, isRemote } = place;
  const own = (): string[] => [...workspace.serviceNames(), ...ProgramRecords.in(data).names()];
  const app = wanted === undefined || isRemote ? wanted : findLog(wanted, own());
  const read = async (query: LogQuery): Promise<LogLines> => {
    if (isRemote) return api.call('POST', 'logs', query);
    return data.holdsSandbox ? data.logs.read(query) : { lines: [], leftOut: 0, positions: {} };
  };

  let width = (app ?? 'connection-service').length;
  const print = ({ lines }: LogLines): void => {
    for (const line of lines) width = Math.max(width, line.app.length);
    const texts = lines.map(({ app, time, port, text }) => {
      const [source, words] = app === LAUNCHER ? [app, `${time} ${text}`] : [`${app}:${port}`, text];
      return `${source.padEnd(width + ':65535'.length)} | ${words}\n`;
    });
    if (texts.length > 0) process.stdout.write(texts.join(''));
  };
  const tellLeftOut = ({ leftOut }: LogLines): void => {
    if (leftOut > 0) console.error(`${leftOut} lines are left out: the console gives ${MOST_LOG_LINES} at most.`);
  };

  let answer = await read({ app, tail });
  if (answer.lines.length + answer.leftOut === 0 && !follow) {
    console.error(`There are no logs ${isRemote ? `at ${place.console}` : `in ${data.path}`}.`);
  }
  if (answer.lines.length < (tail ?? Infinity)) tellLeftOut(answer);
  print(answer);
  // A reader such as `head` closes the pipe when it has seen enough.
  process.stdout.on('error', () => process.exit());
  while (follow) {
    await delay(FOLLOW_PAUSE_MS);
    answer = await read({ app, from: answer.positions });
    tellLeftOut(answer);
    print(answer);
  }
}
