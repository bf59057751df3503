import { isUtf8 } from 'node:buffer';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { CodedError, type Logger } from '#libs/core';

function isRecord(line: string): boolean {
  try {
    return typeof (JSON.parse(line) as { _id?: unknown })._id === 'string';
  } catch {
    return false;
  }
}

/**
 * Readies NeDB's file, one JSON record a line, for loading. NeDB drops the lines that it cannot read and then writes
 * the file anew, so damage is refused here first. The one exception is a last line without its end: that is a write
 * which a crash cut short, and nobody was told that it had succeeded.
 */
export function checkDataFile(file: string, log: Logger): void {
  const bytes = readFileSync(file);
  const damaged = (what: string): CodedError =>
    new CodedError(
      'STORE_DAMAGED',
      `${file}: ${what}. Nothing was changed. Repair it, or move it away to start afresh.`,
    );
  if (!isUtf8(bytes.subarray(0, bytes.lastIndexOf('\n') + 1)) || bytes.includes(0))
    throw damaged('it is not UTF-8 text');

  const text = bytes.toString();
  const lines = text.replace(/^\uFEFF/, '').split(/\r\n|\r|\n/);
  const last = lines.at(-1) ?? '';
  const isTorn = last.startsWith('{') && !isRecord(last);
  if (isTorn) lines.pop();
  const bad = lines.findIndex((line) => line.trim() !== '' && !isRecord(line));
  if (bad >= 0) throw damaged(`line ${bad + 1} is not a record`);
  if (isTorn) log.warn(`${file} ended in an unfinished write, which was dropped: ${last}`);

  const clean = lines.flatMap((line) => (line.trim() === '' ? [] : `${line}\n`)).join('');
  if (clean === text) return;
  writeFileSync(`${file}.checked`, clean);
  renameSync(`${file}.checked`, file);
}
