import { expect, it } from 'vitest';
import { excerptOf } from './excerpt.js';

const CLASS = `class Fares {
  size = 1;
  /** Why. */
  @Guarded()
  find(
    id,
  ): Fare {
    look();

    return id;
  }

  other() {}
}
`;

it('takes a method whole, with what stands above it, and none of its neighbours', () => {
  const text = '/** Why. */\n@Guarded()\nfind(\n  id,\n): Fare {\n  look();\n\n  return id;\n}';
  expect(excerptOf(CLASS, 'find(')).toEqual({ text, firstLine: 3 });
  expect(excerptOf(CLASS.replaceAll('\n', '\r\n'), 'find(')).toEqual({ text, firstLine: 3 });
  expect(excerptOf(CLASS, 'other')).toEqual({ text: 'other() {}', firstLine: 13 });
});

it('finds the end of a block that has no brackets', () => {
  expect(excerptOf('def a():\n    pass\n\ndef b():\n    pass\n', 'def a')?.text).toBe('def a():\n    pass');
});

it('gives the whole text for no beginning, and nothing for one that is not there', () => {
  expect(excerptOf(CLASS)).toEqual({ text: CLASS.trimEnd(), firstLine: 1 });
  expect(excerptOf(CLASS, 'missing(')).toBeUndefined();
});
