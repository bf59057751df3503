import { once } from 'node:events';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readLines } from './lines.js';

async function linesOf(chunks: Buffer[]) {
  const lines: string[] = [];
  const input = Readable.from(chunks, { objectMode: false });
  readLines(input, (line) => lines.push(line));
  await once(input, 'end');
  return lines;
}

it('gives the same lines wherever the pipe cuts the bytes', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.constantFrom('a', 'José', '✈ x'), fc.constantFrom('\n', '\r\n', '\r'))),
      fc.integer({ min: 1, max: 5 }),
      async (written, size) => {
        const bytes = Buffer.from(`${written.flat().join('')}end`);
        const starts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) => index * size);
        const chunks = starts.map((start) => bytes.subarray(start, start + size));
        expect(await linesOf(chunks)).toEqual([...written.map(([line]) => line), 'end']);
      },
    ),
  ));

it('keeps empty lines, and hands on an endless one in pieces', async () => {
  const lines = await linesOf([Buffer.from('\n\n'), Buffer.alloc(2 * 1024 * 1024 + 3, 'x')]);
  expect(lines.map(({ length }) => length)).toEqual([0, 0, 1024 * 1024, 1024 * 1024, 3]);
});
