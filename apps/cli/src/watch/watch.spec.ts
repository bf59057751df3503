import { describe, expect, it } from 'vitest';
import { SourceChanges } from './source-changes.js';

describe('changes of the source', () => {
  it('are reported once, when they have come to rest', () => {
    const changes = new SourceChanges({ a: '1', gone: '1' });
    const saved = { a: '2', b: '1' };
    const looks = [{ a: '1', gone: '1' }, { a: '2' }, saved, saved, saved];
    expect(looks.map((stamps) => changes.look(stamps))).toEqual([
      undefined,
      undefined,
      undefined,
      ['a', 'b', 'gone'],
      undefined,
    ]);
  });

  it('add up until they are accepted', () => {
    const changes = new SourceChanges({ a: '1', b: '1' });
    const settle = (stamps: Record<string, string>) => changes.look(stamps) ?? changes.look(stamps);
    expect(settle({ a: '2', b: '1' })).toEqual(['a']);
    expect(settle({ a: '2', b: '2' })).toEqual(['a', 'b']);
    changes.accept();
    expect(settle({ a: '2', b: '3' })).toEqual(['b']);
  });
});
