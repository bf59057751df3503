import type { Readable } from 'node:stream';

/** Output without a line break is handed on in pieces of this length, so that it cannot fill the reader's memory. */
const LONGEST_LINE = 1024 * 1024;

/** Calls `onLine` for each line of the stream, whether it ends in LF, CRLF, CR or nothing. */
export function readLines(input: Readable, onLine: (line: string) => void): void {
  let rest = '';
  let endedInReturn = false;
  input.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = (endedInReturn ? chunk.replace(/^\n/, '') : chunk).split(/\r\n|[\r\n]/);
    endedInReturn = chunk.endsWith('\r');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    for (const line of lines) onLine(line);
    for (; rest.length > LONGEST_LINE; rest = rest.slice(LONGEST_LINE)) onLine(rest.slice(0, LONGEST_LINE));
  });
  input.on('end', () => rest === '' || onLine(rest));
}
