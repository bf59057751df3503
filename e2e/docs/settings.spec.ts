import { join } from 'node:path';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { duration } from '#libs/config';
import { ROOT } from '#libs/testing';
import { editorHelp } from './settings/editor-help.js';
import { keyOf, rowsOf, settingsPage } from './settings/page.js';
import { allSections } from './settings/sections.js';

const sections = await allSections();
const rows = rowsOf(sections);

it('finds docs/settings.md up to date; `npm run docs` rewrites it', async () => {
  await expect(settingsPage(rows)).toMatchFileSnapshot(join(ROOT, 'docs/settings.md'));
});

it("finds the editor's descriptions up to date; `npm run docs` rewrites them", async () => {
  await expect(editorHelp(sections)).toMatchFileSnapshot(join(ROOT, 'apps/console-page/src/editor/settings.json'));
});

it('has a meaning for every key, from `.describe()` in its schema', () => {
  expect(rows.length).toBeGreaterThan(300);
  expect(rows.filter(({ meaning, sameAs }) => !meaning && !sameAs).map(({ steps }) => keyOf(steps))).toEqual([]);
});

it('reads types, bounds and defaults through the wrappers of a schema', () => {
  const seat = z.object({ row: z.int().min(1).max(40).describe('a | b, <c>') });
  const schema = z.object({
    holdFor: duration('s')
      .refine((ms) => ms > 0)
      .default(120_000)
      .describe('How long'),
    cabin: z.enum(['first', 'economy']).default('economy').transform(String).describe('Where'),
    taken: z.array(seat),
    byName: z.record(z.string(), seat),
  });
  const lines = settingsPage(rowsOf([{ prefix: 'tarmac.seats', schema, alsoUnder: [] }])).split('\n');
  expect(lines.filter((line) => line.startsWith('| `'))).toEqual([
    '| `tarmac.seats.hold-for` | duration (s) | `2m` | How long |',
    '| `tarmac.seats.cabin` | `first`, `economy` | `economy` | Where |',
    '| `tarmac.seats.taken[n].row` | number, 1 to 40 |  | a \\| b, \\<c> |',
    '| `tarmac.seats.by-name.<name>` | group |  | The same keys as `tarmac.seats.taken[n]` |',
  ]);
});
