import fc from 'fast-check';
import { expect, it } from 'vitest';
import { serviceOf } from './span.js';
import { SpanStore } from './span-store.js';
import { span } from './test/spans.js';

it('drops the oldest trace whole, and the names that only it had', () => {
  const store = new SpanStore({ maxSpans: 3, maxBytes: Infinity });
  store.add([span('1', { local: 'old' }), span('2', { local: 'old' }), span('3', { traceId: 'b', local: 'new' })]);
  expect(store.distinct(serviceOf)).toEqual(['new', 'old']);
  store.add([span('4', { traceId: 'c', local: 'new' })]);
  expect(store.distinct(serviceOf)).toEqual(['new']);
  expect(store.usage).toMatchObject({ traces: 2, spans: 2, droppedTraces: 1 });
});

it('stays within both limits, whatever the sizes of spans and traces', () => {
  const spans = fc
    .tuple(fc.constantFrom('a', 'b', 'c', 'd', 'e'), fc.nat(3000))
    .map(([traceId, size]) => span('1', { traceId, tags: { sql: 'x'.repeat(size) } }));
  fc.assert(
    fc.property(fc.array(fc.array(spans)), (batches) => {
      const store = new SpanStore({ maxSpans: 8, maxBytes: 20_000 });
      for (const batch of batches) {
        store.add(batch);
        const kept = [...store.traces()].flat();
        expect(kept).toHaveLength(store.usage.spans);
        expect(kept.length).toBeLessThanOrEqual(8);
        expect(2 * kept.map(({ tags }) => tags?.['sql']).join('').length).toBeLessThanOrEqual(20_000);
      }
    }),
  );
});
