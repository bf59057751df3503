import fc from 'fast-check';
import { expect, it } from 'vitest';
import { walkTrace } from '#libs/tracing';
import type { Span } from '../span.js';
import { span } from '../test/spans.js';
import { linkDependencies } from './dependencies.js';

const links = (...trace: Span[]) =>
  linkDependencies([trace]).map((link) => `${link.parent}>${link.child} ${link.callCount}/${link.errorCount ?? '-'}`);
const error = { tags: { error: '500' } };
const root = span('1', { kind: 'SERVER', local: 'edge' });
const call = (fields = {}) => span('2', { parentId: '1', kind: 'CLIENT', local: 'edge', remote: 'alias', ...fields });

it('counts a call once, by the name that the server gives itself', () => {
  expect(links(root, call(), span('3', { parentId: '2', kind: 'SERVER', local: 'shop' }))).toEqual(['edge>shop 1/-']);
});

it('charges the error of a client to the link that its server supplies', () => {
  const server = span('3', { parentId: '2', kind: 'SERVER', local: 'shop' });
  expect(links(server, call(error), root)).toEqual(['edge>shop 1/1']);
});

it.each([true, false])('hangs a server that reuses the id under its client (flagged: %s)', (shared) => {
  const server = span('2', { parentId: '1', kind: 'SERVER', local: 'shop', shared });
  const query = span('3', { parentId: '2', kind: 'CLIENT', local: 'shop', remote: 'db' });
  expect(links(query, server, call(), root)).toEqual(['edge>shop 1/-', 'shop>db 1/-']);
});

it('links a leaf client to its peer, and fills in a hop that was not traced', () => {
  expect(links(root, call({ local: 'shop', remote: 'db', ...error }))).toEqual(['edge>shop 1/-', 'shop>db 1/1']);
});

it('looks past local spans, and takes one that names both ends for a client', () => {
  const local = span('2', { parentId: '1', local: 'edge' });
  const server = span('3', { parentId: '2', kind: 'SERVER', local: 'shop' });
  const bare = span('4', { parentId: '3', local: 'shop', remote: 'cache' });
  expect(links(root, local, server, bare)).toEqual(['edge>shop 1/-', 'shop>cache 1/-']);
});

it('routes messages through their broker', () => {
  const sent = span('1', { kind: 'PRODUCER', local: 'shop', remote: 'rabbit', ...error });
  const received = span('2', { parentId: '1', kind: 'CONSUMER', local: 'mail', remote: 'rabbit' });
  expect(links(sent, received)).toEqual(['shop>rabbit 1/1', 'rabbit>mail 1/-']);
});

it('hangs an orphan under the root', () => {
  expect(links(root, span('3', { parentId: 'f', kind: 'SERVER', local: 'shop' }))).toEqual(['edge>shop 1/-']);
});

it('joins the parts of a span that was reported twice', () => {
  expect(links(root, call(), call({ kind: null, remote: null, ...error }))).toEqual(['edge>alias 1/1']);
});

it('shows every span once and after its parent, whatever the parent ids say', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(12), { maxLength: 10 }), (parents) => {
      const trace = parents.map((parent, index) => span((index + 1).toString(16), { parentId: parent.toString(16) }));
      const nodes = walkTrace(trace);
      expect(nodes.map((node) => node.span.id).sort()).toEqual(trace.map(({ id }) => id));
      nodes.forEach(({ parent }, index) => expect(parent ? nodes.indexOf(parent) : -1).toBeLessThan(index));
    }),
  );
});

it('walks a chain too deep for recursion', () => {
  const chain = Array.from({ length: 20_000 }, (_, at) => ({ traceId: 'a', id: `${at + 1}`, parentId: `${at}` }));
  expect(walkTrace(chain).at(-1)?.depth).toBe(19_999);
});

it('looks at no more than 100 reports of one id', () => {
  const flood = Array.from({ length: 50_000 }, (_, at) => ({ traceId: 'a', id: '1', localEndpoint: { port: at + 1 } }));
  expect(walkTrace(flood)).toHaveLength(100);
});
