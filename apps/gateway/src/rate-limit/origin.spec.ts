import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { originReader } from './origin.js';

const originOf = (trusted: string, peerAddress: string, header?: string) =>
  originReader(Settings.of({ 'zuul.ratelimit': { 'behind-proxy': true, 'trusted-proxies': trusted } }))({
    peerAddress,
    headers: { 'x-forwarded-for': header },
  });

it.each([
  ['', '127.0.0.1', undefined, '127.0.0.1'],
  ['', '10.0.0.1', '192.0.2.1, 10.0.0.2', '10.0.0.2'],
  ['', '203.0.113.5', '192.0.2.1', '203.0.113.5'],
  ['', '::1', '192.0.2.1:5123', '192.0.2.1'],
  ['', '::1', '[2001:DB8:0::1]:443', '2001:db8::1'],
  ['', '::1', '::ffff:c000:201', '192.0.2.1'],
  ['', '::1', 'unknown', '::1'],
  ['10.0.0.0/8', '10.0.0.1', '192.0.2.9, 192.0.2.1, 10.0.0.2', '192.0.2.1'],
  ['10.0.0.0/8', '10.0.0.1', '192.0.2.9, junk, 10.0.0.2', '10.0.0.2'],
  ['10.0.0.0/8', '127.0.0.1', '192.0.2.1', '127.0.0.1'],
])('trusting "%s", takes peer %s with %s for %s', (trusted, peer, header, origin) => {
  expect(originOf(trusted, peer, header)).toBe(origin);
});

it('is not moved by anything that a client writes', () => {
  const written = fc.array(fc.oneof(fc.string(), fc.ipV4(), fc.ipV6()));
  fc.assert(
    fc.property(written, (entries) => {
      expect(originOf('10.0.0.0/8', '10.0.0.1', [...entries, '192.0.2.1', '10.0.0.2'].join(', '))).toBe('192.0.2.1');
      expect(() => originOf('', '10.0.0.1', entries.join())).not.toThrow();
    }),
  );
});
