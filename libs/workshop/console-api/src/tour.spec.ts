import { expect, it } from 'vitest';
import { GLOSSARY } from './glossary.js';
import { markdownTree } from './markdown.js';
import { findTerm, termsIn } from './terms.js';
import { type TourMap, tourOf } from './tour.js';

const box = (id: string, kind: TourMap['nodes'][number]['kind'], label = id) => ({ id, label, kind });
const MAP: TourMap = {
  nodes: [
    box('zipkin', 'platform', 'Zipkin'),
    box('orders', 'service'),
    box('gateway', 'service'),
    box('db:postgresql', 'database', 'PostgreSQL'),
    { ...box('topic:kafka:paid', 'topic', 'paid'), broker: 'Kafka' },
    box('http://partner', 'external', 'partner'),
  ],
  edges: [
    { from: 'gateway', to: 'orders' },
    { from: 'gateway', to: 'http://partner' },
    { from: 'orders', to: 'db:postgresql' },
    { from: 'orders', to: 'topic:kafka:paid' },
  ],
};

it('names each box of the map once, and none that is not there', () => {
  const visited = tourOf(MAP).flatMap(({ ids }) => ids);
  expect(visited.toSorted()).toEqual(MAP.nodes.map(({ id }) => id).sort());
  expect(visited[0]).toBe('gateway');
});

it("tells what the map knows of a user's own service", () => {
  expect(tourOf(MAP).find(({ ids }) => ids.includes('orders'))?.text).toContain(
    '`orders` is a service that was added to the sandbox. It is called by `gateway`. It uses `PostgreSQL` and `paid`.',
  );
});

it('keeps a name as text, whatever it holds', () => {
  const [, stop] = tourOf({ nodes: [box('x', 'service', '`[a](http://b)\n\n# *c*')], edges: [] });
  expect(markdownTree(stop!.text)).toMatchObject([
    { tag: 'p', children: [{ tag: 'code', children: ['[a](http://b) # *c*'] }, expect.any(String)] },
  ]);
});

it('has a glossary in alphabetical order, in which each spelling finds its own term', () => {
  const names = GLOSSARY.map(({ name }) => name);
  expect(names).toEqual(names.toSorted((a, b) => a.localeCompare(b, 'en')));
  for (const term of GLOSSARY) for (const word of [term.name, ...(term.also ?? [])]) expect(findTerm(word)).toBe(term);
});

it('finds the longest term, and none inside another word or a name', () => {
  const found = termsIn('Retry\nbudgets, the cost-service, a busy Breaker and the N+1 problem');
  expect(found.map(({ term }) => term.name)).toEqual(['retry budget', 'circuit breaker', 'N+1 problem']);
});
