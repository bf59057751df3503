import { setTimeout as delay } from 'node:timers/promises';
import {
  gapsOfTrace,
  type LogAnswer,
  type LogGaps,
  type LogLine,
  type LogSearch,
  MOST_FOUND_LINES,
} from '#libs/console-api';
import { counted } from '#libs/core';
import { findLog, LAUNCHER, type LogLines, type LogQuery, MOST_LOG_LINES } from '#libs/sandbox';
import type { Place } from '../control/place.js';
import { ProgramRecords } from '../programs/records.js';
import { workspace } from '../workspace/workspace.js';

export interface LogsOptions {
  readonly follow?: boolean;
  readonly tail?: number;
  readonly trace?: string;
}

/** One answer, ready to print. */
interface Batch {
  readonly lines: readonly { readonly app: string; readonly port: string; readonly text: string }[];
  /** What is missing from it. */
  readonly notes: readonly string[];
  readonly positions: LogQuery['from'];
}

const FOLLOW_PAUSE_MS = 200;
const NOTHING = { lines: [], leftOut: 0, positions: {}, storms: [], apps: [] };

const isoTime = (epochMs: number): string => new Date(epochMs).toISOString();
const whereOf = ({ isRemote, console, data }: Place): string => (isRemote ? `at ${console}` : `in ${data.path}`);

function leftOutNote({ lines, leftOut }: LogLines | LogAnswer, tail: number | undefined, most: number): string[] {
  const isCut = leftOut > 0 && lines.length < (tail ?? Infinity);
  return isCut ? [`${leftOut} lines are left out: the console gives ${most} at most.`] : [];
}

async function readAll(place: Place, query: LogQuery, isOnce: boolean): Promise<Batch> {
  const { data, api, isRemote } = place;
  const local = (): LogLines => (data.holdsSandbox ? data.logs.read(query) : NOTHING);
  const answer = isRemote ? await api.call<LogLines>('POST', 'logs', query) : local();
  const isEmpty = isOnce && answer.lines.length + answer.leftOut === 0;
  return {
    lines: answer.lines.map((line) => (line.app === LAUNCHER ? { ...line, text: `${line.time} ${line.text}` } : line)),
    notes: isEmpty ? [`There are no logs ${whereOf(place)}.`] : leftOutNote(answer, query.tail, MOST_LOG_LINES),
    positions: answer.positions,
  };
}

/** In the platform's own format, whatever the program printed. */
function linesOf({ epochMs, app, instance, level = 'INFO', traceId, spanId = '', ...line }: LogLine): Batch['lines'] {
  const words = line.logger ? `${line.logger}: ${line.text}` : line.text;
  const head = `${isoTime(epochMs)} ${level.padStart(5)} [${app},${traceId},${spanId}] ${words}`;
  return [head, ...(line.more ?? [])].map((text) => ({ app, port: instance.replace(/.*:/, ''), text }));
}

function whatMayBeMissing({ storms, wholeSinceEpochMs }: LogGaps): string[] {
  const notes = storms.map(({ app, unwritten, sinceEpochMs, untilEpochMs }) => {
    const time = `between ${isoTime(sinceEpochMs)} and ${isoTime(untilEpochMs)}`;
    return `${app} left out ${counted(unwritten, 'line')} ${time}, as failures came too fast. Some may be this trace's.`;
  });
  if (wholeSinceEpochMs) notes.push(`A log has filled up, so lines before ${isoTime(wholeSinceEpochMs)} may be gone.`);
  return notes;
}

async function readTrace(place: Place, query: LogQuery, isOnce: boolean, trace: string): Promise<Batch> {
  const { data, api, isRemote } = place;
  const search: LogSearch = { ...query, tail: query.tail ?? MOST_FOUND_LINES, traces: [trace] };
  const local = async (): Promise<LogAnswer> => (data.holdsSandbox ? data.logs.search(search) : NOTHING);
  const answer = await (isRemote ? api.call<LogAnswer>('POST', 'logs/search', search) : local());
  const isEmpty = isOnce && answer.lines.length + answer.leftOut === 0;
  const notes = [
    ...(isEmpty ? [`No line ${whereOf(place)} names the trace ${trace}.`] : []),
    ...leftOutNote(answer, query.tail, MOST_FOUND_LINES),
    ...(query.from ? [] : whatMayBeMissing(gapsOfTrace(answer))),
  ];
  return { lines: answer.lines.flatMap(linesOf), notes, positions: answer.positions };
}

export async function logs(place: Place, wanted: string | undefined, options: LogsOptions): Promise<void> {
  const { follow, tail, trace } = options;
  const own = (): string[] => [
    ...workspace.serviceNames(),
    ...ProgramRecords.in(place.data).names(),
    ...place.data.lessonServices(),
  ];
  const app = wanted === undefined || place.isRemote ? wanted : findLog(wanted, own());
  const read = (query: LogQuery): Promise<Batch> =>
    trace === undefined ? readAll(place, query, !follow) : readTrace(place, query, !follow, trace);

  let width = (app ?? 'connection-service').length;
  const print = ({ lines, notes }: Batch): void => {
    for (const note of notes) console.error(note);
    for (const line of lines) width = Math.max(width, line.app.length);
    const texts = lines.map(({ app, port, text }) => {
      const source = app === LAUNCHER ? app : `${app}:${port}`;
      return `${source.padEnd(width + ':65535'.length)} | ${text}\n`;
    });
    if (texts.length > 0) process.stdout.write(texts.join(''));
  };

  let batch = await read({ app, tail });
  // A reader such as `head` closes the pipe when it has seen enough.
  process.stdout.on('error', () => process.exit());
  print(batch);
  while (follow) {
    await delay(FOLLOW_PAUSE_MS);
    batch = await read({ app, from: batch.positions });
    print(batch);
  }
}
