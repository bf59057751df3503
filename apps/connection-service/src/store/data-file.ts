import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { CodedError, type Logger, replaceFile } from '#libs/core';

function isRecord(line: string): boolean {
  try {
    return typeof (JSON.parse(line) as { _id?: unknown })._id === 'string';
  } catch {
    return false;
  }
}

/** The first release went on writing after a full disk, so a line of its may start with part of a refused write. */
function splitLine(line: string): [refused: string, record: string] | undefined {
  if (isRecord(line)) return ['', line];
  const start = line.startsWith('{') && [...line.matchAll(/\{"/g)].find(({ index }) => isRecord(line.slice(index)));
  return start && !isRecord(line.slice(0, start.index))
    ? [line.slice(0, start.index), line.slice(start.index)]
    : undefined;
}

/**
 * Readies NeDB's file, one JSON record a line, for loading. NeDB drops the lines that it cannot read and then writes
 * the file anew, so damage is refused here first. The one exception is a write that a crash or a full disk cut short:
 * nobody was told that it had succeeded.
 */
export function checkDataFile(file: string, log: Logger): void {
  const damaged = (what: string): CodedError =>
    new CodedError(
      'STORE_DAMAGED',
      `${file}: ${what}. Nothing was changed. Repair it, or move it away to start afresh.`,
    );
  // One character for each byte, since a write may have been cut in the middle of a letter.
  const text = readFileSync(file, 'latin1');
  if (text.includes('\0')) throw damaged('it is not UTF-8 text');
  const lines = text.replace(/^\xEF\xBB\xBF/, '').split(/\r\n|\r|\n/);
  const unfinished: string[] = [];
  let clean = '';
  for (const [at, line] of lines.entries()) {
    if (line.trim() === '') continue;
    const isCutShort = at === lines.length - 1 && line.startsWith('{');
    const [refused, record] = splitLine(line) ?? (isCutShort ? [line, ''] : []);
    if (record === undefined) throw damaged(`line ${at + 1} is not a record`);
    if (refused) unfinished.push(Buffer.from(refused, 'latin1').toString());
    if (record) clean += `${record}\n`;
  }
  const bytes = Buffer.from(clean, 'latin1');
  if (!isUtf8(bytes)) throw damaged('it is not UTF-8 text');
  for (const write of unfinished) log.warn(`${file} held an unfinished write, which was dropped: ${write}`);
  if (clean !== text) replaceFile(file, bytes);
}
