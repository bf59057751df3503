import fc from 'fast-check';
import { expect, it } from 'vitest';
import { baseUrl } from './base-url.js';

const behind = (forwarded: Record<string, string>) => {
  const headers = Object.entries(forwarded).map(([name, value]) => [`x-forwarded-${name}`, value]);
  return baseUrl({ host: 'inner:8085', ...Object.fromEntries(headers) }, '127.0.0.1:8085');
};

it.each([
  [{}, 'http://inner:8085'],
  [{ host: 'edge' }, 'http://edge'],
  [{ host: 'edge:8769', port: '8769', proto: 'http', prefix: '/api/costs' }, 'http://edge:8769/api/costs'],
  [{ host: 'edge:8080', port: '443', proto: 'HTTPS' }, 'https://edge'],
  [{ host: '[::1]:8769' }, 'http://[::1]:8769'],
  [
    { host: 'cdn, edge:8769', port: '8443, 8769', proto: 'https, http', prefix: '/shop/, /api' },
    'https://cdn:8443/shop/api',
  ],
  [{ prefix: '/' }, 'http://inner:8085'],
  [{ prefix: 'a b/caf%C3%A9/100%/{x}>' }, 'http://inner:8085/a%20b/caf%C3%A9/100%25/%7Bx%7D%3E'],
  [{ host: 'user@evil/path', port: '99999', proto: 'javascript' }, 'http://inner:8085'],
])('reads %j as %s', (forwarded, expected) => expect(behind(forwarded)).toBe(expected));

it('uses its own address for a request without a Host', () => {
  expect(baseUrl({}, '127.0.0.1:8085')).toBe('http://127.0.0.1:8085');
});

it('lets no header add a query, a fragment or a second link', () => {
  const text = fc.string();
  fc.assert(
    fc.property(fc.record({ host: text, port: text, proto: text, prefix: text }), (forwarded) => {
      expect(behind(forwarded)).toMatch(/^https?:\/\/[^\s<>"?#,;{}\\]*[^/]$/);
    }),
  );
});
