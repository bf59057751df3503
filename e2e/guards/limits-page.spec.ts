import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { ROOT } from '#libs/testing';

const UNITS = { KB: 2 ** 10, MB: 2 ** 20, seconds: 1000, minutes: 60_000 };

/** Each figure of a cell, as written and in its smallest unit. */
const figuresIn = (cell: string) =>
  [...cell.matchAll(/(\d[\d,]*)(?: (KB|MB|seconds|minutes))?/g)].flatMap(([, digits, unit]) => {
    const figure = Number(digits!.replaceAll(',', ''));
    return [figure, figure * (UNITS[unit!] ?? 1)];
  });

it('docs/limits.md states the value of each constant that it links to', () => {
  const links = readFileSync(join(ROOT, 'docs/limits.md'), 'utf8')
    .split('\n')
    .flatMap((row) => [...row.matchAll(/\[([A-Z_]+)\]\((.+?)\)/g)].map(([, name, file]) => ({ row, name, file })));
  expect(links.length).toBeGreaterThan(50);
  for (const { row, name, file } of links) {
    const written = new RegExp(`const ${name} = (.+);`).exec(readFileSync(join(ROOT, 'docs', file!), 'utf8'))?.[1];
    const value = runInNewContext(`(${written})`);
    // Of a set of options, the first is the limit.
    const limit = typeof value === 'object' ? Object.values(value)[0] : value;
    expect.soft(figuresIn(row.split('|')[2]!), `${name} in ${file}`).toContain(limit);
  }
});
