import { expect, it } from 'vitest';
import { manualNode } from '../../test/manual-node.js';

it('keeps the instances that left last, as far as it has room for them', () => {
  const { registry, register } = manualNode();
  const metadata = { large: 'x'.repeat(2 ** 19) };
  for (let index = 0; index < 100; index++) registry.remove(register(String(index), { metadata }), 'cancelled');
  const kept = registry.changes.since(registry.changes.sweep()).map(({ id }) => id);
  expect(kept.length).toBeGreaterThan(25);
  expect(kept.length).toBeLessThanOrEqual(32);
  expect([kept.at(-1), registry.changes.knows(0)]).toEqual(['99', false]);
});
