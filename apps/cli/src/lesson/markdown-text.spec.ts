import { expect, it } from 'vitest';
import { markdownText } from './markdown-text.js';

it.each([
  ['A **name**, a _term_\nand `a_b**`.', '> A name, a term and `a_b**`.'],
  ['Please type this now: `tarmac lesson start 1`', '> Please type this now:\n  `tarmac lesson start 1`'],
  ['<b>x</b> [a](javascript:b)', '> <b>x</b> [a](javascript:b)'],
  ['[Docs](http://a.test)', '> Docs (http://a.test)'],
  ['Two:\n\n- one\n- two\n  1. inner', '> Two:\n\n  - one\n  - two\n    1. inner'],
  ['```yaml\na:\n  b: 1\n```', '>   a:\n      b: 1'],
  ['| Key | Is |\n| - | - |\n| `long` | 1 |', '> Key     Is\n  `long`  1'],
  [
    '| A | B |\n| - | - |\n| one | a cell that is too long for its line |',
    '> A    B\n  one  a cell that is too long for\n       its line',
  ],
])('prints %j', (text, printed) => expect(markdownText(text, 34, '> ')).toBe(printed));
